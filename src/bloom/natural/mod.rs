//! The default technique: a sum of Gaussians an octave apart, which keeps all light.
//!
//! The glow is halved by a blit and again by a tent filter. Each level is blurred along both axes
//! and blitted to the next. The levels are then weighed and added up from the smallest, so that the
//! composite needs one tap.

mod composite;
mod first_level;
mod geometry;
mod levels;
mod profile;

use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;
use glam::Vec3;

use super::Tuning;
use super::context::{Context, FULL_FLOAT, View, corner};
use geometry::Geometry;
use profile::Profile;

/// What one frame's passes need, worked out by the first of them.
#[derive(Default)]
struct Schedule {
    geometry: Geometry,
    profile: Profile,
    /// Tint and intensity.
    gain: Vec3,
}

#[derive(Clone)]
struct SharedSchedule {
    schedule: Arc<Mutex<Schedule>>,
    level_count: usize,
    halo_only: bool,
}

impl SharedSchedule {
    /// Works out the frame's schedule, and returns what to draw of the first level.
    fn begin(&self, view: &View<'_>) -> vk::Rect2D {
        let stretch = view.settings.stretch.unwrap_or(1.0);
        let geometry = Geometry::new(view.size, self.level_count, stretch);
        let profile = Profile::new(view.settings, view.size.y, self.level_count);
        let gain = Vec3::from(view.settings.tint) * composite::intensity(view.settings, self.halo_only);
        let first = corner(geometry.levels[0].texels(|axis| axis.given));
        *self.schedule.lock().unwrap_or_else(PoisonError::into_inner) = Schedule { geometry, profile, gain };
        first
    }

    fn with<T>(&self, read: impl FnOnce(&Schedule) -> T) -> T {
        read(&self.schedule.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub(super) fn add_passes<W: 'static>(context: &mut Context<'_, W>) {
    let stretches = context.live.built.stretch.is_some();
    let sizes = geometry::image_sizes(context.size(), stretches);
    let schedule = SharedSchedule { schedule: Arc::default(), level_count: sizes.len(), halo_only: context.halo_only };
    // Never B10G11R11: its channels round differently, which tints the halo.
    let format = if context.tuning == Tuning::Software { FULL_FLOAT } else { context.format_for_source() };

    let first = first_level::add_passes(context, &schedule, format, sizes[0]);
    let halo = levels::add_passes(context, &schedule, format, &sizes, first);
    composite::add_pass(context, halo, sizes[0]);
}
