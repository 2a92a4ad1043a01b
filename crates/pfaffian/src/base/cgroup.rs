//! The limits that Linux's control groups put on this process's memory.
//!
//! `sysinfo` also reads control groups, but not their limits on swap.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// In bytes, and `u64::MAX` where there is none.
pub(super) struct Limits {
    ram: u64,
    swap: u64,
    ram_and_swap: u64,
}

impl Limits {
    pub(super) const NONE: Self = Self { ram: u64::MAX, swap: u64::MAX, ram_and_swap: u64::MAX };

    /// From the file system that starts at `root`. What cannot be read is no limit.
    pub(super) fn read(root: &Path) -> Self {
        let groups = text(&root.join("proc/self/cgroup"));
        let mounts = text(&root.join("proc/self/mountinfo"));
        let find = |version| locate(root, version, &groups, &mounts);
        // Where both versions are mounted, memory belongs to the first if that lists it.
        if let Some((mount, group)) = find(Version::One) {
            // These figures include the groups above, even those that a container hides.
            let table = text(&mount.join(group).join("memory.stat"));
            let limit = |key| table.lines().find_map(|line| line.strip_prefix(key));
            Self {
                ram: limit("hierarchical_memory_limit ").map_or(u64::MAX, bytes),
                ram_and_swap: limit("hierarchical_memsw_limit ").map_or(u64::MAX, bytes),
                ..Self::NONE
            }
        } else if let Some((mount, group)) = find(Version::Two) {
            let least = |file| {
                let limit = |group| bytes(&text(&mount.join(group).join(file)));
                group.ancestors().map(limit).fold(u64::MAX, u64::min)
            };
            Self { ram: least("memory.max"), swap: least("memory.swap.max"), ..Self::NONE }
        } else {
            Self::NONE
        }
    }

    /// What they leave of a machine's RAM and swap together.
    pub(super) fn total(&self, ram: u64, swap: u64) -> u64 {
        ram.min(self.ram).saturating_add(swap.min(self.swap)).min(self.ram_and_swap)
    }
}

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// Where the groups are mounted, and the path from there to this process's.
fn locate(root: &Path, version: Version, groups: &str, mounts: &str) -> Option<(PathBuf, PathBuf)> {
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    // A line is `NUMBER:CONTROLLERS:GROUP`.
    let group = groups.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        match version {
            Version::One => has_memory(controllers),
            Version::Two => controllers.is_empty(),
        }
        .then_some(Path::new(group))
    })?;
    // A line is `ID PARENT DEVICE TOP MOUNT … - TYPE SOURCE OPTIONS`. A container may mount only
    // the groups from some TOP down.
    mounts.lines().find_map(|line| {
        let (place, kind) = line.split_once(" - ")?;
        let mut paths = place.split(' ').skip(3).map(unescaped);
        let (top, mount) = (paths.next()?, paths.next()?);
        let holds_memory = match version {
            Version::One => kind.starts_with("cgroup ") && has_memory(kind.rsplit(' ').next()?),
            Version::Two => kind.starts_with("cgroup2 "),
        };
        let group = group.strip_prefix(top).ok()?;
        // A group outside the process's namespace starts with `..`.
        let is_below = group.components().all(|part| matches!(part, Component::Normal(_)));
        (holds_memory && is_below).then(|| (root.join(mount.trim_start_matches('/')), group.into()))
    })
}

/// The table of mounts has spaces and backslashes in octal.
fn unescaped(path: &str) -> String {
    path.replace(r"\040", " ").replace(r"\134", r"\")
}

/// Some other mount may have a name that is not UTF-8.
fn text(file: &Path) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}

/// Version 2 writes `max` for no limit.
fn bytes(limit: &str) -> u64 {
    limit.trim().parse().unwrap_or(u64::MAX)
}
