#include "cpu/backend.hpp"
#include "methods/methods.hpp"
#include "methods/pdhg/pdhg.hpp"

namespace cuprox {

void run_pdhg(const Problem& problem, const Settings& settings, const Point* start,
              Referee& referee) {
  settings.single_precision
      ? pdhg::run(cpu::Backend<float>(settings.threads), problem, start, referee)
      : pdhg::run(cpu::Backend<double>(settings.threads), problem, start, referee);
}

}  // namespace cuprox
