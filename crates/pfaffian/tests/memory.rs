//! What the system says of its memory, and control groups on file systems made here.

#[path = "../src/base/cgroup.rs"]
mod cgroup;

use std::fs;
use std::path::Path;

use cgroup::Limits;

const RAM: u64 = 1000;
const SWAP: u64 = 500;
const MOUNT_TWO: &str = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n\
    30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

/// What a process may have of [`RAM`] alone, and with [`SWAP`], given its two tables and these
/// files in /sys/fs/cgroup.
fn allowed(case: &str, groups: &str, mounts: impl AsRef<[u8]>, files: &[(&str, &str)]) -> [u64; 2] {
    let root = std::env::temp_dir().join(format!("pfaffian-{}-{case}", std::process::id()));
    let write = |path: &Path, contents: &[u8]| {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    };
    write(&root.join("proc/self/cgroup"), groups.as_bytes());
    write(&root.join("proc/self/mountinfo"), mounts.as_ref());
    for (name, contents) in files {
        write(&root.join("sys/fs/cgroup").join(name), contents.as_bytes());
    }
    let limits = Limits::read(&root);
    fs::remove_dir_all(root).unwrap();
    [limits.total(RAM, 0), limits.total(RAM, SWAP)]
}

#[test]
fn this_system_answers() {
    let memory = pfaffian::Memory::now();
    assert!((1 << 26..1 << 50).contains(&memory.total), "{memory:?}");
    assert!((1 << 20..=memory.total).contains(&memory.free), "{memory:?}");
}

#[test]
fn the_least_limit_above_a_task_counts() {
    let files = [
        ("slurm/memory.max", "900\n"),
        ("slurm/memory.swap.max", "20\n"),
        ("slurm/job_7/memory.max", "300\n"),
        ("slurm/job_7/step_0/memory.max", "400\n"),
        ("slurm/job_7/step_0/task_0/memory.max", "max\n"),
        ("slurm/job_7/step_0/task_0/memory.swap.max", "max\n"),
        ("slurm/job_7/step_1/memory.max", "100\n"),
        ("slurm/job_8/memory.max", "5000\n"),
    ];
    let of = |group| allowed("slurm", &format!("0::/slurm/{group}\n"), MOUNT_TWO, &files);
    assert_eq!(of("job_7/step_0/task_0"), [300, 320]);
    assert_eq!(of("job_7/step_1"), [100, 120]);
    assert_eq!(of("job_8"), [900, 920]);
}

#[test]
fn a_container_sees_its_group_as_the_top() {
    let files = [("memory.max", "200\n"), ("inner/memory.max", "150\n")];
    assert_eq!(allowed("namespace", "0::/\n", MOUNT_TWO, &files), [200, 700]);
    let mounts = r"30 22 0:26 /pods/a\134x2db\040c /sys/fs/cgroup ro - cgroup2 cgroup rw";
    assert_eq!(allowed("bound", r"0::/pods/a\x2db c/inner", mounts, &files), [150, 650]);
    // Those limits are not the ones of a process outside.
    assert_eq!(allowed("beside", "0::/pods/other\n", mounts, &files), [RAM, RAM + SWAP]);
    assert_eq!(allowed("outside", "0::/../other\n", MOUNT_TWO, &files), [RAM, RAM + SWAP]);
}

#[test]
fn version_one_is_found_beside_version_two() {
    let groups = "5:cpu,cpuacct:/other\n4:hugetlb,memory:/slurm/job_7\n0::/\n";
    let mounts = b"29 22 8:2 / /mnt/caf\xe9 rw - ext4 /dev/sda2 rw\n\
        31 30 0:27 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n\
        32 30 0:28 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n\
        33 30 0:29 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,hugetlb,memory\n";
    let with = |table| allowed("one", groups, mounts, &[("memory/slurm/job_7/memory.stat", table)]);
    assert_eq!(with("rss 5\nhierarchical_memory_limit 300\n"), [300, 800]);
    assert_eq!(with("hierarchical_memory_limit 300\nhierarchical_memsw_limit 350\n"), [300, 350]);
    assert_eq!(with("hierarchical_memory_limit 9223372036854771712\n"), [RAM, RAM + SWAP]);
}

#[test]
fn what_cannot_be_read_is_no_limit() {
    let all = [RAM, RAM + SWAP];
    assert_eq!(allowed("empty", "", "", &[("memory.max", "200\n")]), all);
    assert_eq!(allowed("missing", "0::/gone\n", MOUNT_TWO, &[]), all);
    assert_eq!(allowed("garbled", "0::/\n", MOUNT_TWO, &[("memory.max", "-1\n")]), all);
    assert_eq!(allowed("short", "0\n0::/\n", "1 2 - cgroup2 \n - \n", &[]), all);
}
