//! How much memory is left, so that a job too large is refused before it starts.

use std::path::Path;

use crate::{Error, Result};

/// Requests below this are granted without asking the system, which takes longer than they do.
const SMALL: u64 = 16 << 20;

/// The bytes this process may still allocate: the least that the machine, its container and
/// `ulimit -v` allow. `None` where the system does not say, which is everywhere but Linux.
pub(crate) fn available() -> Option<u64> {
    available_from(&|path| std::fs::read_to_string(path).ok())
}

/// Refuses `job` (such as "reading this file") if it needs more `bytes` than are available.
pub(crate) fn require(bytes: u64, job: &str) -> Result<()> {
    match (bytes > SMALL).then(available).flatten() {
        Some(free) if bytes > free => Err(Error::new(format!(
            "{job} needs about {} of memory, and {} is available",
            size(bytes),
            size(free)
        ))
        .help("use a coarser mesh, or a machine with more memory")),
        _ => Ok(()),
    }
}

/// A number of bytes, for people.
pub(crate) fn size(bytes: u64) -> String {
    match bytes as f64 {
        bytes if bytes < 1e9 => format!("{:.0} MB", (bytes / 1e6).ceil()),
        bytes => format!("{:.1} GB", bytes / 1e9),
    }
}

type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn available_from(read: ReadFile) -> Option<u64> {
    let field = |file: &str, label| number_after(&read(Path::new(file))?, label);
    let kibibytes = |file, label| field(file, label).map(|count| count.saturating_mul(1024));
    let machine = kibibytes("/proc/meminfo", "MemAvailable:");
    let address_space = field("/proc/self/limits", "Max address space")
        .map(|limit| limit.saturating_sub(kibibytes("/proc/self/status", "VmSize:").unwrap_or(0)));
    let limits = [machine, address_space, left_in_control_groups(read)];
    limits.into_iter().flatten().min()
}

/// What the tightest enclosing control group (version 1 or 2) has left.
fn left_in_control_groups(read: ReadFile) -> Option<u64> {
    let groups = read(Path::new("/proc/self/cgroup"))?;
    let left_in = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, usage, cache) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max", "memory.current", ""),
            "memory" => (
                "/sys/fs/cgroup/memory",
                "memory.limit_in_bytes",
                "memory.usage_in_bytes",
                "total_",
            ),
            _ => return None,
        };
        let left = |group: &Path| {
            let folder = Path::new(root).join(group);
            let field = |file, label: &str| number_after(&read(&folder.join(file))?, label);
            let limit = field(limit, "")?;
            // Cached files count as used, but give way to allocations.
            let cached = ["active_file ", "inactive_file "]
                .map(|kind| field("memory.stat", &format!("{cache}{kind}")).unwrap_or(0));
            let used = field(usage, "")?.saturating_sub(cached.iter().sum());
            Some(limit.saturating_sub(used))
        };
        let group = Path::new(group.trim_start_matches('/'));
        group.ancestors().filter_map(left).min()
    };
    groups.lines().filter_map(left_in).min()
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// An empty vector with room for `count` items, on huge pages where Linux offers them. They make
/// the first touch cheaper, and every later sweep.
pub(crate) fn reserve<T>(count: usize) -> Vec<T> {
    #[allow(unused_mut)]
    let mut values = Vec::<T>::with_capacity(count);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = values.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = (count * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies within the allocation, and advice changes no contents.
            unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
        }
    }
    values
}

/// Returns freed memory to the system. glibc would keep what the set-up and coarser grids have used.
pub(crate) fn give_back() {
    // SAFETY: it touches only memory that is free.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Has large arrays returned to the system as soon as they are freed. glibc would learn to keep them, and
/// their gaps would add up to a tenth to a solve's memory. It holds for the whole process, so only
/// the program asks.
pub(crate) fn keep_no_large_gaps() {
    // SAFETY: it changes only where later allocations lie.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 << 20);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn available_with(files: &[(&str, &str)]) -> Option<u64> {
        let machine = [("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n")];
        available_from(&|path| {
            let mut files = files.iter().chain(&machine);
            let found = files.find(|(name, _)| Path::new(name) == path);
            found.map(|(_, text)| text.to_string())
        })
    }

    #[test]
    fn the_machine_is_the_limit_when_nothing_else_is() {
        let files = [
            ("/proc/self/limits", "Max address space  unlimited  bytes"),
            ("/proc/self/cgroup", "0::/\n"),
            ("/sys/fs/cgroup/memory.max", "max\n"),
        ];
        assert_eq!(available_with(&files), Some(8000 * 1024));
        assert_eq!(available_from(&|_| None), None);
    }

    #[test]
    fn a_parent_control_group_limits_memory_but_its_file_cache_does_not() {
        let files = [
            ("/proc/self/cgroup", "0::/jobs/one\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "5000\n"),
            ("/sys/fs/cgroup/jobs/memory.current", "3000\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "inactive_file 700\nactive_file 300\n"),
        ];
        assert_eq!(available_with(&files), Some(3000));
    }

    #[test]
    fn ulimit_limits_memory() {
        let files = [
            ("/proc/self/limits", "Max address space  4096  8192  bytes"),
            ("/proc/self/status", "VmSize:\t 1 kB"),
        ];
        assert_eq!(available_with(&files), Some(3072));
    }
}
