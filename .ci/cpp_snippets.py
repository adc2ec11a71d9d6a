"""Prints one program that runs the `cpp` blocks of a Markdown page, in order.

Each block sees the names of those before it, and the inputs that the prose leaves to the reader.
"""

import re
import sys
from pathlib import Path

INPUTS = """\
#include <monoscat/monoscat.hpp>
namespace ms = monoscat;

int main() {
  const double k = 2;
  const ms::Directions directions = ms::Directions::circle(16);
  const ms::Grid grid({-4, 0, 0, 4}, 8);
  const std::vector<ms::Scatterer> rod{{ms::Curve::disk({-2, 2}, 0.5), 1}};
  const ms::Matrix source_positions = 8 * directions.vectors(),
                   receiver_positions = source_positions;
  const ms::ComplexMatrix samples =
      ms::simulate(rod, k, {false, source_positions}, {false, receiver_positions}).values;
  const ms::ComplexVector contrast = ms::ComplexVector::Zero(grid.size());
  const ms::Measurement before = ms::to_measurement(ms::simulate(rod, k, directions));
  const ms::Measurement after = before;
"""

if __name__ == "__main__":
    blocks = re.findall(
        r"^```cpp\n(.*?)^```", Path(sys.argv[1]).read_text(), re.MULTILINE | re.DOTALL
    )
    if not blocks:
        sys.exit(f"{sys.argv[1]} has no C++")
    code = "".join("{\n" + re.sub(r"#include .*", "", block) for block in blocks)
    print(INPUTS + code + "}" * (len(blocks) + 1))
