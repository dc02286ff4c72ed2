//! Counts recordings, through a frame and all that replace it.

/// Each number is that of a recording, counted from the first of the earliest frame.
#[derive(Clone, Copy)]
pub struct Recordings {
    /// The one under way, or the next.
    pub next: u64,
    /// The first with the present storage.
    pub first: u64,
    /// The first with the present commands, which a rebuild replaces even if it keeps the storage.
    pub first_of_graph: u64,
    /// The first that could have had the present host buffers.
    pub oldest: u64,
    pub in_flight: usize,
}

impl Recordings {
    pub fn starting_at(next: u64, in_flight: usize) -> Self {
        Self { next, first: next, first_of_graph: next, oldest: next, in_flight }
    }

    pub fn is_first(self) -> bool {
        self.next == self.first
    }

    pub fn of_this_graph(self) -> u64 {
        self.next - self.first_of_graph
    }

    pub fn slot_of(self, recording: u64) -> usize {
        (recording % self.in_flight as u64) as usize
    }

    pub fn slot(self) -> usize {
        self.slot_of(self.next)
    }

    /// Whether a recording must have finished before the next one begins.
    pub fn has_finished(self, recording: u64) -> bool {
        recording + self.in_flight as u64 <= self.next
    }
}
