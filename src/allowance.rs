//! How much memory this process can have, and how much of it a model may cost.

use std::fs;

const MIB: u64 = 1 << 20;
/// Beyond its share, a model may cost this many times its size. Real ones stay far below that.
const GROWTH: u64 = 1024;
/// The share of the memory that any model may cost, however small it is.
const SHARE: u64 = 4;
/// The address space that a driver, its compiler and its threads map for themselves.
const DRIVER: u64 = 1024 * MIB;

/// The memory that this process can have.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The least of the machine's memory and of every cap on the process.
    limit: u64,
    /// What files can have of that.
    usable: u64,
}

impl Allowance {
    /// Without a limit on systems that state none.
    pub fn of_process() -> Self {
        let (mapped, resident) = (address_space().unwrap_or(u64::MAX), machine().into_iter().chain(control_groups()));
        let resident = resident.min().unwrap_or(u64::MAX);
        Self { limit: mapped.min(resident), usable: (mapped - DRIVER.min(mapped / 2)).min(resident) }
    }

    /// The most that files can have.
    #[cfg(feature = "viewer")]
    pub fn room(self) -> u64 {
        self.usable
    }

    /// Says why the process cannot have `cost` bytes. Pictures are held to this alone: a dark one is small on disk.
    pub fn check_room(self, cost: u64) -> Result<(), String> {
        if cost <= self.usable {
            return Ok(());
        }
        let [cost, usable] = [cost.div_ceil(MIB), self.usable / MIB];
        Err(format!("it needs {cost} MiB of memory, and this process has room for {usable}"))
    }

    /// The most memory that a model may cost, if `pixels` of that are for its images and its files have `bytes`.
    pub fn for_model(self, pixels: u64, bytes: u64) -> u64 {
        bytes.saturating_mul(GROWTH).max(self.limit / SHARE).saturating_add(pixels).min(self.usable)
    }

    /// Says why such a model may not cost `cost`.
    pub fn check(self, cost: u64, pixels: u64, bytes: u64) -> Result<(), String> {
        self.check_room(cost)?;
        if cost <= self.for_model(pixels, bytes) {
            return Ok(());
        }
        let [cost, most, limit] = [cost.div_ceil(MIB), self.for_model(pixels, bytes) / MIB, self.limit / MIB];
        Err(format!(
            "its {bytes} bytes would take {cost} MiB of memory, over the limit of {most} for a file of that size \
             in a process that has {limit}"
        ))
    }
}

#[cfg(not(target_os = "linux"))]
fn address_space() -> Option<u64> {
    None
}

/// What `ulimit -v` and `ulimit -d` allow.
#[cfg(target_os = "linux")]
fn address_space() -> Option<u64> {
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    ["Max address space", "Max data size"].iter().filter_map(|name| number_after(&limits, name)).min()
}

/// Memory and swap.
fn machine() -> Option<u64> {
    let info = fs::read_to_string("/proc/meminfo").ok()?;
    Some((number_after(&info, "MemTotal:")? + number_after(&info, "SwapTotal:").unwrap_or(0)) * 1024)
}

/// The caps of the process's control group and of those above it, as containers and render queues set them.
fn control_groups() -> Vec<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let places = groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some((format!("/sys/fs/cgroup{group}"), "memory.max")),
        [_, "memory", group] => Some((format!("/sys/fs/cgroup/memory{group}"), "memory.limit_in_bytes")),
        _ => None,
    });
    let caps = |(folder, name): (String, &str)| -> Vec<u64> {
        let texts = std::path::Path::new(&folder).ancestors().filter_map(|it| fs::read_to_string(it.join(name)).ok());
        texts.filter_map(|text| text.trim().parse().ok()).collect()
    };
    places.flat_map(caps).collect()
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_file_gets_a_quarter_and_a_large_one_all_that_there_is() {
        let capped = Allowance { limit: 4096 * MIB, usable: 3072 * MIB };
        assert_eq!([500, 2 * MIB, 100 * MIB].map(|bytes| capped.for_model(0, bytes) / MIB), [1024, 2048, 3072]);
        assert!(capped.check(1024 * MIB, 0, 500).is_ok() && capped.check(3072 * MIB, 2048 * MIB, 500).is_ok());
        assert!(capped.check(1025 * MIB, 0, 500).unwrap_err().contains("over the limit of 1024"));
        assert!(capped.check(3073 * MIB, 3000 * MIB, 100 * MIB).unwrap_err().contains("has room for 3072"));
    }
}
