//! The build that records, and those that wait for their turn or for the device to finish with them.

use super::build::Build;
use super::key::ImagesKey;
use crate::bloom::Settings;
use crate::gpu::Result;

/// How many prepared builds wait at once. That is every technique, and two more.
const MOST_PREPARED: usize = 8;
/// How many recordings a prepared build waits for its size to come back, once the scene has had another.
const PATIENCE: u64 = 120;

pub struct Builds {
    pub current: Option<Build>,
    /// The one that has waited longest comes first.
    others: Vec<Build>,
    pub recordings: u64,
    pub frames_in_flight: usize,
}

impl Builds {
    pub fn new(frames_in_flight: usize) -> Self {
        Self { current: None, others: Vec::new(), recordings: 0, frames_in_flight }
    }

    /// The current one first, and then the newest.
    pub fn all(&mut self) -> impl Iterator<Item = &mut Build> {
        self.current.iter_mut().chain(self.others.iter_mut().rev())
    }

    /// Counts the build that suits these as the newest prepared one. There must be such a build.
    pub fn keep(&mut self, settings: &Settings, key: &ImagesKey) -> &mut Build {
        if let Some(nth) = self.others.iter().position(|build| build.suits(settings, key)) {
            self.others[nth].is_prepared = true;
            self.others[nth].left_at.iter_mut().for_each(|left_at| *left_at = self.recordings.max(*left_at));
            self.others[nth..].rotate_left(1);
            self.free_unneeded();
        }
        let build = self.all().find(|build| build.suits(settings, key)).expect("the newest prepared build is kept");
        build.is_prepared = true;
        build
    }

    pub fn add(&mut self, build: Build) {
        // With room for the current one too, so that a change of places allocates nothing.
        self.others.reserve(2);
        self.others.push(build);
    }

    /// Makes the build that suits these the current one. After an error, all are where they were.
    pub fn turn_to(&mut self, settings: &Settings, key: &ImagesKey) -> Result<()> {
        let Some(nth) = self.others.iter().position(|build| build.suits(settings, key)) else { return Ok(()) };
        let next = &mut self.others[nth];
        match self.current.take() {
            // What lasts from frame to frame, such as the aperture's kernel, need not be made again.
            Some(old) if !old.is_prepared && next.left_at.is_none() => {
                let mut frame = Some(old.frame);
                let inherited = next.frame.inherit(&mut frame);
                self.current = frame.map(|frame| Build { frame, ..old });
                inherited?;
            }
            old => self.others.extend(old.map(|old| Build { left_at: Some(self.recordings), ..old })),
        }
        self.current = Some(self.others.remove(nth));
        Ok(())
    }

    /// Returns whether that freed anything at once.
    pub fn forget_prepared(&mut self) -> bool {
        let count = self.others.len();
        self.all().for_each(|build| build.is_prepared = false);
        self.free_unneeded();
        self.others.len() < count
    }

    pub fn free_unneeded(&mut self) {
        let (recordings, size) = (self.recordings, self.current.as_ref().map(|build| build.key.scene_extent()));
        let has_waited = |build: &Build, count| build.left_at.map(|left_at| left_at + count <= recordings);
        for (age, build) in self.others.iter_mut().rev().filter(|build| build.is_prepared).enumerate() {
            let is_outgrown = Some(build.key.scene_extent()) != size && has_waited(build, PATIENCE) == Some(true);
            build.is_prepared = age < MOST_PREPARED && !is_outgrown;
        }
        self.others.retain(|build| build.is_prepared || has_waited(build, self.frames_in_flight as u64) == Some(false));
    }
}
