// Preloaded into the program under test, this gives every rank but the first the worst cache of
// look-ups that an NFS client could have: a name stands for ever for the file it first stood for.
//
// LOOKUP_FOLDER  the absolute path of the folder whose names are remembered
// LOOKUP_CACHE   a folder that keeps a link to each file seen, and so outlasts a job

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstdarg>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

std::string remembered(const char* name) {
  const char* folder = std::getenv("LOOKUP_FOLDER");
  const char* cache = std::getenv("LOOKUP_CACHE");
  const char* rank = std::getenv("OMPI_COMM_WORLD_RANK");
  if (rank == nullptr) rank = std::getenv("PMI_RANK");
  if (folder == nullptr || cache == nullptr || rank == nullptr || *rank == '0') return name;
  std::error_code ignored;
  const std::filesystem::path path = std::filesystem::absolute(name, ignored);
  if (path.parent_path() != folder) return name;
  const std::string kept = cache / path.filename();
  return access(kept.c_str(), F_OK) == 0 || link(name, kept.c_str()) == 0 ? kept : name;
}

int open_remembered(const char* name, int flags, va_list rest) {
  const mode_t mode = (flags & O_CREAT) != 0 ? va_arg(rest, mode_t) : 0;
  const auto real = reinterpret_cast<int (*)(const char*, int, ...)>(dlsym(RTLD_NEXT, "open64"));
  return real(remembered(name).c_str(), flags, mode);
}

}  // namespace

// The labels name the C library's symbols without repeating its declarations.
#define INTERCEPT_OPEN(symbol)                                           \
  int intercept_##symbol(const char* name, int flags, ...) asm(#symbol); \
  int intercept_##symbol(const char* name, int flags, ...) {             \
    va_list rest;                                                        \
    va_start(rest, flags);                                               \
    const int file = open_remembered(name, flags, rest);                 \
    va_end(rest);                                                        \
    return file;                                                         \
  }

INTERCEPT_OPEN(open)
INTERCEPT_OPEN(open64)
