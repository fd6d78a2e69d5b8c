#pragma once

#include <string>

#include "dissipa/detail/hdf5/disk.hpp"
#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

// A file is replaced by writing a draft beside it and renaming that. An NFS client remembers which
// file a name stood for, so no name of a draft is ever used again, by this job or a later one.

/// `path`, 16 random hexadecimal digits and ".tmp".
std::string new_draft_name(const std::string& path);
/// One such name for all ranks. Collective.
std::string new_draft_name(const std::string& path, const Communicator& comm);

/// Whether `name` is that of a draft of the file `of`. Both are without their folders.
bool is_draft_name(const std::string& name, const std::string& of);

/// Syncs the draft, renames it to `path` and syncs the folder. If `keep_as` is given, the file
/// that is replaced lives on under that name.
void publish_draft_as(const std::string& draft, const std::string& path,
                      const std::string& keep_as = "");

}  // namespace dissipa
