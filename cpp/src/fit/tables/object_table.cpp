#include "fit/tables/object_table.hpp"

#include "fit/optimiser/stages.hpp"
#include "fit/starts/starts.hpp"
#include "fit/tables/conditions.hpp"
#include "fit/tables/hypotheses.hpp"
#include "runtime/require.hpp"
#include "samples/defects.hpp"

namespace monoscat {
namespace {

/// If the far field loses this share of its energy, absorbing bodies are searched for.
constexpr double significant_loss = 0.05;
/// The errors of a rig, and what a completion fills in, feign a further loss of up to this many
/// allowed misfits.
constexpr double feigned_loss = 3;
/// Past this many directions in 3D, the convex program takes longer than a fit from zero.
constexpr Index affordable_directions = 128;
/// In cells. The silhouette of a body with corners can be too tight.
constexpr int wide_margin = 2;
/// An alternative gets this many of a dielectric's starts.
constexpr std::size_t alternative_starts = 3;

enum class Loss : std::uint8_t { unlikely, possible, certain };

class TableMaker {
public:
  TableMaker(const Scale& scale, const Measurement& lowest, SharedStartData start_data,
             const Settings& settings)
      : lowest_(lowest), data_(std::move(start_data)), settings_(settings), scale_(scale),
        survey_(scale.survey), loss_(energy_loss()) {
    if (settings.fit.absorbing != true) lossless_ = table_.add(survey_.lossless());
    if (settings.fit.absorbing == false) return;
    Hypothesis absorbing = survey_.absorbing();
    if (loss_ != Loss::certain) absorbing.standing = Hypothesis::Standing::needs_proof;
    absorbing_ = table_.add(std::move(absorbing));
  }

  Table make() && {
    if (const auto& start = settings_.fit.start) {
      add_given_start(given_start(*start, survey_.pixels));
      add_followers();
      add_other_dielectric();
    } else {
      add_own_starts();
    }
    if (!survey_.range.limits.both_signs()) {
      if (settings_.q_min != 0 || !settings_.fit.q_max) add_both_signs();
    } else if (!settings_.fit.both_signs) {
      add_positive_sign();
    }
    if (may_have_density(lowest_) || could_be_te(lowest_)) add_solid_bodies();
    if (may_be_te(lowest_)) add_te_waves();
    return std::move(table_);
  }

private:
  Loss energy_loss() const {
    if (settings_.fit.absorbing) return *settings_.fit.absorbing ? Loss::certain : Loss::unlikely;
    if (survey_.less_loss ||
        (settings_.fit.start && !settings_.fit.start->contrast.imag().isZero(0)))
      return Loss::certain;
    if (data_->far_field() == nullptr) return Loss::possible;
    const double excess = absorbed_share(*data_->far_field()) - significant_loss;
    if (excess <= 0) return Loss::unlikely;
    const double allowed = survey_.lossless().problem.errors().allowed();
    return as_far_field(lowest_) || excess > feigned_loss * allowed ? Loss::certain
                                                                    : Loss::possible;
  }

  const Hypothesis* likeliest() const { return loss_ == Loss::certain ? absorbing_ : lossless_; }

  std::vector<const Hypothesis*> dielectrics() const {
    std::vector<const Hypothesis*> permitted;
    for (const Hypothesis* each : {lossless_, absorbing_})
      if (each != nullptr) permitted.push_back(each);
    return permitted;
  }

  void add(const Hypothesis* hypothesis, const char* name, Start start, Condition when = nullptr) {
    table_.trials.push_back({hypothesis, name, std::move(start), std::move(when)});
  }

  /// The convex program is for one sign, no loss and TM waves.
  bool suits_convex_program(const Problem& problem) const {
    if (problem.prior.limits[0].both_signs() || problem.law->has(Ingredient::absorption) ||
        lowest_.k.imag() > 0 || lowest_.polarization == Polarization::te)
      return false;
    const Plan* plan = data_->plan(first_grid(problem));
    return plan != nullptr && (lowest_.dimension() == 2 || as_far_field(lowest_) ||
                               plan->directions().size() <= affordable_directions);
  }

  /// The likeliest first.
  std::vector<Trial> dielectric_trials(const Hypothesis* dielectric) const {
    std::vector<Trial> trials;
    const auto row = [&](const char* name, Start start) {
      trials.push_back({dielectric, name, std::move(start)});
    };
    const bool convex_first = suits_convex_program(dielectric->problem);
    if (!convex_first) row("zero", from_zero);
    row("convex program", from_convex_program(data_));
    row("contraction", from_below(data_));
    row("silhouette", from_above(data_, 0));
    row("wide silhouette", from_above(data_, wide_margin));
    row("bold contraction", from_below_boldly(data_));
    if (convex_first) row("zero", from_zero);
    return trials;
  }

  void add_own_starts() {
    const std::vector<Trial> trials = dielectric_trials(likeliest());
    if (scale_.earlier != nullptr) {
      add_earlier_fit(*scale_.earlier);
      add_followers();
      table_.trials.push_back(trials.front());
    } else {
      table_.trials.push_back(trials.front());
      add_followers();
    }

    // Metal is soon ruled out, and a strong dielectric is not.
    const Hypothesis* metal = table_.add(survey_.made_of({Ingredient::metal}));
    add(metal, "shadow", from_shadow(survey_.shadow_of(*metal)), may_hide_metal);
    if (loss_ == Loss::possible) add(absorbing_, "zero", from_zero);
    table_.trials.insert(table_.trials.end(), trials.begin() + 1, trials.end());
    for (const Hypothesis* dense : dense_) add(dense, "zero", from_zero);
    add_other_dielectric();

    for (const Hypothesis* body : dielectrics()) {
      if (body == absorbing_ && loss_ == Loss::unlikely) continue;
      add_mixed(table_.add(survey_.enriched(*body, Ingredient::metal)), metal);
    }
  }

  void add_mixed(const Hypothesis* mixed, const Hypothesis* metal) {
    add(mixed, "best fit", from_leader_if_promising, both(while_leading(metal), unsettled));
    add(mixed, "shadow", from_shadow(survey_.shadow_of(*mixed)), may_hide_metal);
  }

  void add_given_start(const Filling& start) {
    const Hypothesis* hypothesis = likeliest();
    if (start.metal.any()) {
      std::vector<Ingredient> channels;
      if (!start.contrast.isZero(0)) channels = hypothesis->problem.law->channels();
      channels.push_back(Ingredient::metal);
      hypothesis = table_.add(survey_.made_of(channels));
    }
    add(hypothesis, "given", from_image(start));
  }

  /// A fit at another scale. The absorption of the fit that found the scale is no evidence, since
  /// it has no price.
  void add_earlier_fit(const Outcome& earlier) {
    const Hypothesis* hypothesis = likeliest();
    if (earlier.hypothesis->finishes && earlier.has(Ingredient::absorption) &&
        absorbing_ != nullptr)
      hypothesis = absorbing_;
    for (const Ingredient channel : {Ingredient::metal, Ingredient::density})
      if (earlier.has(channel)) hypothesis = table_.add(survey_.enriched(*hypothesis, channel));
    add(hypothesis, "earlier fit", from_fit(earlier.coarse()));
  }

  /// Whichever of the two dielectrics leads, the other goes on from its fit.
  void add_other_dielectric() {
    if (absorbing_ == nullptr) return;
    if (!settings_.fit.start)
      add(absorbing_, "even filling", from_even_fillings, while_leading(absorbing_));
    if (lossless_ == nullptr) return;
    add_exchange(lossless_, absorbing_);
    if (!dense_.empty()) add_exchange(dense_.front(), dense_.back());
  }

  void add_exchange(const Hypothesis* lossless, const Hypothesis* absorbing) {
    add(lossless, "best fit", from_leader, while_made_like(absorbing));
    if (loss_ != Loss::certain)
      add(absorbing, "best fit", from_leader_if_promising,
          both(while_leading(lossless), leaves_misfit));
  }

  /// Against a guess, an alternative is one more candidate.
  const Hypothesis* add_alternative(Hypothesis alternative) {
    return table_.add(survey_.range.guessed ? permitted(std::move(alternative))
                                            : std::move(alternative));
  }

  /// The rows that come up for each new leader.
  void add_followers() {
    if (absorbing_ != nullptr) add_other_laws(table_, survey_);
    if (expects_density(lowest_) && may_have_density(lowest_)) add_densities();
    for (const Hypothesis* dielectric : dielectrics())
      table_.trials.push_back({add_alternative(below_q_min(*dielectric)), "blurred best fit",
                               from_blurred_leader, both(while_leading(dielectric), shows_a_level),
                               true});
  }

  /// A density can outweigh the speed, so a fit without it need not be near the data.
  void add_densities() {
    for (const Hypothesis* dielectric : dielectrics()) {
      const Hypothesis* dense =
          dense_.emplace_back(table_.add(survey_.enriched(*dielectric, Ingredient::density)));
      const Condition lacks_density = [](const Search& search) {
        const Outcome* leader = search.report().leader();
        return leader != nullptr && !leader->has(Ingredient::metal) &&
               !leader->has(Ingredient::density) && leaves_misfit(search);
      };
      table_.trials.push_back({dense, "best fit", from_leader_if_promising,
                               both(lacks_density, while_like(dielectric)), true});
    }
  }

  /// While the leader absorbs if and only if this dielectric does.
  Condition while_like(const Hypothesis* dielectric) const {
    const bool only = dielectrics().size() == 1, absorbs = dielectric == absorbing_;
    return [only, absorbs](const Search& search) {
      return only || search.report().leader()->has(Ingredient::absorption) == absorbs;
    };
  }

  void add_both_signs() {
    for (const Hypothesis* dielectric : dielectrics()) {
      const Hypothesis* alternative = add_alternative(survey_.with_both_signs(*dielectric));
      // In a vacuum no contrast is negative.
      if (!alternative->problem.prior.limits[0].both_signs()) continue;
      std::vector<Trial> trials = dielectric_trials(alternative);
      trials.resize(alternative_starts);
      for (Trial& trial : trials) {
        trial.when = both(both(may_hide_void, while_like(dielectric)), while_unproved(alternative));
        // A guess of the sign is checked even where it explains the data.
        if (survey_.range.guessed && &trial == &trials.front())
          trial.when = both(
              [](const Search& search) {
                return may_hide_void(search) || is_worth_enriching(search);
              },
              while_like(dielectric));
        table_.trials.push_back(std::move(trial));
      }
    }
  }

  /// At low frequency, a positive body without a gap below it rings to the other sign.
  void add_positive_sign() {
    for (const Hypothesis* dielectric : dielectrics())
      add(table_.add(with_positive_sign(*dielectric)), "best fit", from_leader_unless_worse,
          both(can_go_on_from_leader, while_like(dielectric)));
  }

  Condition screened_by(bool (DipoleScreen::*test)(const Search&)) const {
    return [screen = dipoles_, test](const Search& search) { return ((*screen).*test)(search); };
  }

  /// A body in TE waves scatters as one with a density of 1 + q does, so one row screens for both.
  void add_solid_bodies() {
    for (const Hypothesis* dielectric : dielectrics()) {
      Hypothesis with_density = as_solid_bodies(survey_.enriched(*dielectric, Ingredient::density),
                                                expects_density(lowest_));
      with_density.standing = may_have_density(lowest_) ? Hypothesis::Standing::needs_proof
                                                        : Hypothesis::Standing::probe;
      const Hypothesis* dense = table_.add(std::move(with_density));
      const Condition when =
          both(screened_by(&DipoleScreen::may_mimic_dipoles), while_like(dielectric));
      add(dense, "rings undone", from_solid_bodies(dielectric->problem, nullptr), when);
      if (may_have_density(lowest_) && expects_density(lowest_)) {
        Hypothesis cells = survey_.enriched(*dielectric, Ingredient::density);
        cells.standing = Hypothesis::Standing::needs_proof;
        cells.replaces_rings = true;
        add(table_.add(std::move(cells)), "rings undone", from_undone_dipoles, when);
      }
      if (could_be_te(lowest_))
        add(table_.add(as_solid_bodies(with_te_waves(*dielectric), may_be_te(lowest_))),
            "bodies with a density", from_solid_bodies(dielectric->problem, dense),
            [dense](const Search& search) { return search.report().fit_count(*dense) > 0; });
    }
  }

  void add_te_waves() {
    const Condition may_hide_te_waves = screened_by(&DipoleScreen::may_hide_te_waves);
    for (const Hypothesis* dielectric : dielectrics()) {
      const Hypothesis* alternative = table_.add(with_te_waves(*dielectric));
      const Condition when = both(may_hide_te_waves, while_like(dielectric));
      add(alternative, "zero", from_zero, when);
      add(alternative, "even filling", from_filled_leader, both(when, while_unproved(alternative)));
    }
    const Hypothesis metal = survey_.made_of({Ingredient::metal});
    add(table_.add(with_te_waves(metal)), "shadow",
        from_shadow(with_te_waves(survey_.shadow_of(metal))),
        both(may_hide_te_waves, [](const Search& search) {
          const Outcome& leader = *search.report().leader();
          return !leader.holds() || leader.has(Ingredient::metal);
        }));
  }

  const Measurement& lowest_;
  SharedStartData data_;
  const Settings& settings_;
  const Scale& scale_;
  const Survey& survey_;
  Loss loss_;
  Table table_;
  /// Each is null if the settings rule it out.
  const Hypothesis *lossless_ = nullptr, *absorbing_ = nullptr;
  /// The two dielectrics with a density added, for sound in 2D.
  std::vector<const Hypothesis*> dense_;
  std::shared_ptr<DipoleScreen> dipoles_ = std::make_shared<DipoleScreen>();
};

} // namespace

Fitted search_object(const FitTask& task, std::vector<Dataset> datasets) {
  const Measurement& lowest = task.measurements.front();
  const auto start_data = std::make_shared<StartData>(lowest, task.far_field, task.grid);
  Searches searches = search_at_scale(
      object_survey(std::move(datasets), task.grid, task.settings), task.settings,
      [&](const Scale& scale) {
        return TableMaker(scale, lowest, start_data, task.settings).make();
      },
      task.deadline);
  return {task, std::move(searches), start_data->convex_image};
}

void add_other_laws(Table& table, const Survey& survey) {
  for (Hypothesis& other : survey.under_other_laws()) {
    other.standing = Hypothesis::Standing::needs_proof;
    const Hypothesis* law = table.add(std::move(other));
    // A simpler law need gain nothing.
    const bool simpler = law->price < survey.absorbing().price;
    table.trials.push_back(
        {law, "best fit", simpler ? from_leader_unless_worse : from_leader_if_promising,
         both(may_follow_another_law(law), simpler ? can_go_on_from_leader : is_worth_enriching),
         true});
  }
}

Filling given_start(const StartImage& start, const Grid& pixels) {
  require_image(start.contrast, pixels.size(), "the start");
  const Vector metal = start.conducting.cast<double>();
  if (metal.size() > 0) require_image(metal, pixels.size(), "the start's metal");
  return {start.contrast, metal};
}

} // namespace monoscat
