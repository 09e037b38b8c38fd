// ADMM on the CPU back end, where the linear step may be a factorisation.
#include "base/errors.hpp"
#include "cpu/backend.hpp"
#include "methods/admm/admm.hpp"
#include "methods/methods.hpp"

namespace cuprox {
namespace {

constexpr int kRuizPasses = 10;
// A factorisation beats CG up to this many flops, and as many more for each entry of P and A.
constexpr double kFlopAllowance = 1e8;
constexpr double kFlopsPerEntry = 3e5;

std::unique_ptr<KktSystem> factorisation_for(const KktPattern& pattern, const Settings& settings,
                                             Watch& watch) {
  if (settings.linear_step == LinearStep::dense)
    return dense_primal_kkt(pattern, settings.threads, watch);
  if (settings.linear_step == LinearStep::sparse)
    return sparse_kkt(pattern, 0, settings.threads, watch, kInf);
  const double entries = double(pattern.A.entries()) + pattern.P.entries();
  return cheapest_kkt(pattern, settings.threads, watch, kFlopAllowance + kFlopsPerEntry * entries);
}

template <class T>
void run_in(const Problem& original, const Settings& settings, const Point* start,
            Referee& referee) {
  Watch& watch = referee.watch();
  const cpu::Backend<T> backend(settings.threads);
  const ScaledProblem problem = equilibrated(original, kRuizPasses, watch);
  const bool is_diagonal = admm::has_diagonal_system(problem);
  const LinearStep kind =
      settings.linear_step.value_or(is_diagonal ? LinearStep::diagonal : LinearStep::sparse);
  if (kind == LinearStep::diagonal && !is_diagonal) refuse("ADMM's system is not diagonal");

  if (kind == LinearStep::sparse || kind == LinearStep::dense) {
    const CachedProducts products(problem.P, problem.A, settings.threads, watch);
    const std::vector<Cone> no_cones;  // rho is uniform on a cone, so G is diagonal
    if (auto kkt = factorisation_for({problem.P, problem.A, no_cones, products}, settings, watch)) {
      admm::FactoredStep<T> step(problem, std::move(kkt));
      return admm::run(backend, problem, step, start, referee);
    }
  }
  admm::MatrixFreeStep step(backend, problem, kind == LinearStep::diagonal);
  admm::run(backend, problem, step, start, referee);
}

}  // namespace

void run_admm(const Problem& problem, const Settings& settings, const Point* start,
              Referee& referee) {
  (settings.single_precision ? run_in<float> : run_in<double>)(problem, settings, start, referee);
}

}  // namespace cuprox
