#include "cpu/backend.hpp"
#include "methods/methods.hpp"
#include "methods/pdhg/pdhg.hpp"

namespace cuprox {

void run_pdhg(const Problem& problem, const Settings& settings, const Point* start,
              Referee& referee) {
  const auto run_on = [&](const auto& backend) {
    pdhg::Pdhg(backend, problem, referee).run(start);
  };
  settings.single_precision ? run_on(cpu::Backend<float>(settings.threads))
                            : run_on(cpu::Backend<double>(settings.threads));
}

}  // namespace cuprox
