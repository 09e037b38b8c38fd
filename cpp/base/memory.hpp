#pragma once

namespace cuprox {

// Whether the machine, the container and the process's own limit all leave room for so many bytes.
bool fits_in_memory(double bytes);

}  // namespace cuprox
