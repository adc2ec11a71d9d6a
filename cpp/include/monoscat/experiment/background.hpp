// What surrounds the object. Derive from Background to image in a host that is not uniform.
#pragma once

#include <functional>
#include <memory>
#include <monoscat/experiment/ports.hpp>
#include <monoscat/geometry/grid.hpp>
#include <vector>

namespace monoscat {

/// Every function takes k, the wave number of the medium that touches the object, and may be called
/// from several threads at once. Fields must be reciprocal.
class MONOSCAT_API Background {
public:
  /// The field at one point of the region from a unit point source at another: a part that depends
  /// on their distance alone, plus any reflections.
  struct Kernel {
    std::function<Complex(double distance)> direct;
    /// The limit at the source of `direct`, less the static field. In 2D the logarithm of the
    /// static field is taken to vanish at the given distance.
    std::function<Complex(double distance)> regular_part;
    /// Gives a row for each point of `to` and a column for each point of `from`. It must be finite
    /// throughout the region. Null means that nothing is reflected.
    std::function<ComplexMatrix(const Matrix& to, const Matrix& from)> reflected = nullptr;
  };

  /// Gives a row for each receiver, with its samples of the cylindrical or spherical harmonics that
  /// leave `center`. `scales` has a factor for each order, from 0 to the highest that is wanted.
  using OutgoingBasis = std::function<ComplexMatrix(const Ports& receivers, const Vector& center,
                                                    const Vector& scales)>;

  virtual ~Background() = default;

  /// The field that each source sends without the object, as (point, source). Points are rows.
  virtual ComplexMatrix fields(Complex k, const Ports& sources, const Matrix& points) const = 0;
  virtual Kernel kernel(Complex k, int dimension) const = 0;

  /// What near receivers hear without the object, as (receiver, source). The default is fields(),
  /// and refuses receivers with patterns.
  virtual ComplexMatrix direct_wave(Complex k, const Ports& sources, const Ports& receivers) const;
  /// With a basis, bad samples are found and the noise is fitted. The default offers none, and the
  /// noise then comes from reciprocal pairs of samples.
  virtual OutgoingBasis outgoing_basis(Complex /*k*/) const { return nullptr; }
  /// Saves time and memory if the field of a single source is a product of one factor an axis:
  /// those factors, at the centres of the grid's cells. The default has none.
  virtual std::vector<ComplexVector> axis_factors(Complex /*k*/, const Ports& /*source*/,
                                                  const Grid& /*grid*/) const {
    return {};
  }
};

/// One medium that fills all space. Only this background has a far field, which the linear methods
/// need, and only in it can the antennas be fitted.
MONOSCAT_API const std::shared_ptr<const Background>& uniform_background();

} // namespace monoscat
