//! Opens a file for reading, without waiting for a pipe that nothing writes to.

use std::fs::File;
use std::io::{self, Chain, Cursor, Read};
use std::path::Path;

/// An open file, after any bytes that had to be taken from it to see that it is alive.
pub type Input = Chain<Cursor<Vec<u8>>, File>;

#[cfg(not(unix))]
pub fn open(path: &Path) -> io::Result<Input> {
    Ok(Cursor::default().chain(File::open(path)?))
}

#[cfg(unix)]
pub fn open(path: &Path) -> io::Result<Input> {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};

    let mut file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)?;
    let start = if file.metadata()?.file_type().is_fifo() { await_writer(&mut file)? } else { Vec::new() };
    // SAFETY: the descriptor is open, and this only makes its reads wait again.
    if unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFL, 0) } != 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(Cursor::new(start).chain(file))
}

/// Gives a writer that was started together with us a moment to open its end. Returns what that read.
#[cfg(unix)]
fn await_writer(pipe: &mut File) -> io::Result<Vec<u8>> {
    let mut first = [0];
    for _ in 0..50 {
        match pipe.read(&mut first) {
            Ok(0) => std::thread::sleep(std::time::Duration::from_millis(10)),
            Ok(_) => return Ok(first.into()),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(Vec::new()),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("it is not a file, but a pipe that nothing writes to"))
}
