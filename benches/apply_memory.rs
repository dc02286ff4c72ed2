//! The memory that `glowgraph apply` takes for each pixel, at 1080p and at ten times the pixels.
//!
//! It is the process's peak resident size, less that for a tiny image. On a software driver that includes the device's.

#[cfg(not(target_os = "linux"))]
fn main() {
    println!("this is measured only on Linux");
}

#[cfg(target_os = "linux")]
fn main() {
    use glowgraph::picture::{Encoding, Picture};

    const MOST_BYTES: f64 = 42.0;
    let folder = tempfile::tempdir().unwrap();
    let apply = |line: String| peak_bytes(folder.path(), &line);
    // A child's peak starts at its parent's, so the large images are made by padding, in children too.
    let sizes = [(18, 18), (1920, 1080), (6072, 3416)];
    for (width, height) in sizes {
        let seed = glowgraph::vk::Extent2D { width: width - height + 2, height: 2 };
        let pixels = vec![[40.0, 20.0, 5.0, 1.0]; 2 * seed.width as usize];
        Picture::new(seed, Encoding::Linear, pixels).save(folder.path().join("seed.hdr")).unwrap();
        for format in ["png", "exr"] {
            apply(format!("seed.hdr --pad {} --radius 16 -o {height}.{format}", height / 2 - 1));
        }
    }

    println!("| From | To | Bytes a pixel at 1080p | At ten times the pixels |\n|---|---|---|---|");
    for (from, to) in [("png", "png"), ("exr", "png"), ("exr", "exr")] {
        // The first run of a size fills the shader cache.
        let run = |height| apply(format!("{height}.{from} -o out.{to}"));
        let peaks = sizes.map(|(_, height)| run(height).min(run(height)));
        let [small, large] = [1, 2].map(|nth| (peaks[nth] - peaks[0]) / f64::from(sizes[nth].0 * sizes[nth].1));
        println!("| {from} | {to} | {small:.1} | {large:.1} |");
        assert!(small.max(large) <= MOST_BYTES, "that is over {MOST_BYTES} bytes a pixel");
    }
}

#[cfg(target_os = "linux")]
#[expect(clippy::zombie_processes, reason = "`wait4` reaps it")]
fn peak_bytes(folder: &std::path::Path, arguments: &str) -> f64 {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_glowgraph"));
    let child = command.current_dir(folder).arg("apply").args(arguments.split(' ')).spawn().unwrap();
    let mut status = -1;
    // SAFETY: the struct is plain numbers, and the child is ours and has not been waited for.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "apply {arguments}");
    usage.ru_maxrss as f64 * 1024.0
}
