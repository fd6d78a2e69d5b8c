// Preloaded, it makes a rank of MPICH over UCX give up its core while it waits. MPICH has no
// setting for this, and with more ranks than cores each message would cost a whole time slice.

#include <dlfcn.h>
#include <unistd.h>

extern "C" unsigned ucp_worker_progress(void* worker) {
  static const auto real =
      reinterpret_cast<unsigned (*)(void*)>(dlsym(RTLD_NEXT, "ucp_worker_progress"));
  static unsigned idle_polls = 0;
  const unsigned events = real(worker);
  // sched_yield() is not enough: the launcher puts each rank in its own scheduling group.
  if (events == 0 && ++idle_polls % 64 == 0) usleep(1);
  return events;
}
