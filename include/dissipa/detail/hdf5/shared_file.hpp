#pragma once

#include <string>

#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// A name under which every rank finds the file that the root finds at `path`.
///
/// A rank may find none there, if it has another working directory or file system. It may also
/// find an older one, since an NFS client remembers what a name stood for. Against that the root
/// gives the file a second name, which was never used and lasts as long as this object.
class SharedFile {
 public:
  enum class Use {
    read,   ///< a second name is made only if the ranks see different contents
    write,  ///< always, since an older file with the same contents would not do
  };

  /// Collective. Throws a RunError if a rank cannot open the file; but an InputError if it is to be
  /// read and the root can, since it is then not damaged.
  SharedFile(const std::string& path, Use use, const Communicator& comm);
  ~SharedFile();
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  const std::string& name() const { return name_; }

 private:
  void add_second_name(const Communicator& comm);
  void remove_second_name() const;

  std::string name_;
  bool owns_name_ = false;
};

/// Throws a RunError unless every rank can write to a draft of `path` that the root makes.
/// Collective.
void require_shared_folder(const std::string& path, const Communicator& comm);

}  // namespace dissipa
