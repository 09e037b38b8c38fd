#include "base/errors.hpp"
#include "cpu/backend.hpp"
#include "cpu/products.hpp"
#include "methods/admm/admm.hpp"
#include "methods/methods.hpp"

namespace cuprox {
namespace {

template <class T>
std::unique_ptr<admm::Step<T>> choose_step(const cpu::Backend<T>& backend, const Problem& p,
                                           const Settings& settings, Watch& watch) {
  const bool is_diagonal = admm::has_diagonal_system(p);
  const LinearStep kind = settings.linear_step.value_or(
      is_diagonal ? LinearStep::diagonal : favours_dense_kkt(p.P, p.A) ? LinearStep::dense : LinearStep::sparse);
  if (kind == LinearStep::diagonal && !is_diagonal) refuse("ADMM's system is not diagonal");
  std::unique_ptr<KktSystem> kkt;
  if (kind == LinearStep::dense) kkt = dense_kkt(p.P, p.A, settings.threads, watch);
  if (kind == LinearStep::sparse) {
    const double limit = 1e8 + TUNE(CGF, 1e4) * (double(p.A.entries()) + p.P.entries());
    kkt = sparse_kkt(p.P, p.A, settings.threads, watch, limit);
    if (kkt->cost().flops > limit) kkt.reset();
  }
  if (kkt) return std::make_unique<admm::FactoredStep<T>>(p, std::move(kkt));
  return std::make_unique<admm::MatrixFreeStep<cpu::Backend<T>>>(backend, p, kind == LinearStep::diagonal);
}

template <class T>
void run_in(const Problem& problem, const Settings& settings, const Point* start, Referee& referee) {
  const cpu::Backend<T> backend(settings.threads);
  const ScaledProblem scaled = equilibrated(problem, referee.watch());
  const auto linear_step = choose_step(backend, scaled, settings, referee.watch());
  admm::run(backend, scaled, *linear_step, start, referee);
}

}  // namespace

void run_admm(const Problem& problem, const Settings& settings, const Point* start,
              Referee& referee) {
  (settings.single_precision ? run_in<float> : run_in<double>)(problem, settings, start, referee);
}

}  // namespace cuprox
