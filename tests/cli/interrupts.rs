//! A signal that ends the command while it writes.
#![cfg(unix)]

use std::os::unix::process::ExitStatusExt;

use glowgraph::picture::Encoding;

use crate::fixtures::{Scratch, paint};

#[test]
fn it_leaves_the_old_output_and_no_temporary_file() {
    let scratch = Scratch::new();
    // Noise is slow to compress, which leaves time for the signal.
    scratch.save("in.hdr", &paint(1000, 1000, Encoding::Linear, |_, _| [fastrand::f32(), fastrand::f32(), 0.5, 1.0]));
    for signal in [libc::SIGINT, libc::SIGTERM] {
        scratch.write("out.jpg", "old");
        let mut command = scratch.bare("apply in.hdr -o out.jpg --no-bloom");
        // SAFETY: `signal` may be called after a fork. A shell starts its background jobs with SIGINT ignored.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, move || {
                Ok(_ = libc::signal(signal, libc::SIG_DFL))
            })
        };
        let mut child = command.spawn().unwrap();
        // The file has bytes once the write is well under way.
        let is_partial =
            |name: &String| name.ends_with(".tmp") && scratch.path(name).metadata().is_ok_and(|it| it.len() > 0);
        while !scratch.names().iter().any(is_partial) {
            assert_eq!(child.try_wait().unwrap(), None, "it ended before it was seen writing");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        // SAFETY: the process is our child, and has not been waited for.
        unsafe { libc::kill(child.id() as i32, signal) };
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(scratch.names(), ["in.hdr", "out.jpg"]);
        assert_eq!(std::fs::read(scratch.path("out.jpg")).unwrap(), b"old");
    }
}
