#include "base/errors.hpp"
#include "methods/methods.hpp"

namespace cuprox {

void run_dual(const Problem&, const Settings&, const Point*, Referee&) {
  throw Unsuitable("the method 'dual' is not built; use 'ipm'");
}

bool favours_dual(const Problem&) { return false; }

}  // namespace cuprox
