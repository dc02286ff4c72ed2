//! Stepping through the presets, and back to the look that was there before them.

use crate::bloom::{Preset, Settings};

/// The preset that these settings have, if none of its values has been changed.
pub fn preset_of(settings: &Settings) -> Option<Preset> {
    Preset::ALL.iter().copied().find(|&preset| settings.with_preset(preset) == *settings)
}

#[derive(Default)]
pub struct Presets {
    /// The last look that a preset replaced and that was no preset itself.
    own: Option<Settings>,
}

impl Presets {
    pub fn has_own_look(&self, settings: &Settings) -> bool {
        self.own.is_some() || preset_of(settings).is_none()
    }

    /// `None` goes back to the user's own look.
    pub fn pick(&mut self, settings: &mut Settings, preset: Option<Preset>) {
        if preset_of(settings).is_none() {
            self.own = Some(*settings);
        }
        let picked = preset.map(|preset| settings.with_preset(preset)).or(self.own).unwrap_or(*settings);
        *settings = Settings { enabled: settings.enabled, ..picked };
    }

    /// The user's own look, if there is one, comes after the last preset and before the first.
    pub fn step(&mut self, settings: &mut Settings, backwards: bool) {
        let count = Preset::ALL.len() + usize::from(self.has_own_look(settings));
        let now = preset_of(settings).map_or(Preset::ALL.len(), |preset| preset as usize);
        let next = (now + if backwards { count - 1 } else { 1 }) % count;
        self.pick(settings, Preset::ALL.get(next).copied());
    }
}

#[cfg(test)]
#[test]
fn a_round_of_the_presets_ends_at_the_look_that_it_began_with() {
    for start in [Settings::default(), Settings { radius: 3.0, exposure: 1.0, ..Settings::default() }] {
        let (mut presets, mut settings) = (Presets::default(), start);
        let mut seen = Vec::new();
        while seen.is_empty() || settings != start {
            presets.step(&mut settings, false);
            assert!(settings.exposure == start.exposure && seen.len() <= Preset::ALL.len());
            seen.push(preset_of(&settings));
        }
        assert!(Preset::ALL.iter().all(|&preset| seen.contains(&Some(preset))));
        presets.step(&mut settings, true);
        assert_eq!(preset_of(&settings), Preset::ALL.last().copied());
    }
}
