//! Streaks and ghosts.

use glowgraph::bloom::{Composite, DirtFit, HdrLook, Preset, Settings, Technique, Tuning};
use glowgraph::gpu::Gpu;

use crate::common::{extent, with_gpu};
use crate::light::{Light, assert_within, grey, spread};
use crate::rig::{Built, Run, rect, settings, with_each_tuning};

const LAMP: f64 = 1000.0;

/// With the halo's levels tinted black, so that only the streaks and the ghosts are left.
fn flare(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|s| {
        (s.level_tints, s.ghost_tints) = ([[0.0; 3]; 8], [[1.0; 3]; 8]);
        // No fine level runs at this radius.
        (s.radius, s.streak_intensity, s.ghost_intensity, s.ghost_ring) = (16.0, 1.0, 1.0, 0.0);
        change(s)
    })
}

/// One spark, which a viewport can put anywhere in a view.
struct Spark {
    built: Built,
    size: (usize, usize),
    /// The first place that it can have in the view, and how far from there it can go.
    first: (usize, usize),
    play: usize,
}

impl Spark {
    fn new(
        gpu: &Gpu,
        tuning: Tuning,
        settings: &Settings,
        size: (usize, usize),
        first: (usize, usize),
        play: usize,
    ) -> Self {
        let scene =
            Light::black((size.0 + play, size.1 + play)).with_pixel(first.0 + play, first.1 + play, grey(LAMP as f32));
        let run = Run::new(gpu, settings, &scene).tuned(tuning).with(|it| it.halo_only(true));
        let built = run.viewport(extent(size.0 as u32, size.1 as u32), rect(0, 0, 1, 1)).build().unwrap();
        Self { built, size, first, play }
    }

    fn at(&mut self, (x, y): (usize, usize), change: impl FnOnce(&mut Settings)) -> Light {
        let (mut world, (width, height)) = (self.built.world, self.size);
        let (left, top) = (self.first.0 + self.play - x, self.first.1 + self.play - y);
        world.viewport = rect(left as i32, top as i32, width as u32, height as u32);
        change(&mut world.settings);
        self.built.draw(&world).unwrap().cropped(left..left + width, top..top + height)
    }

    /// The percent by which the light varies as the spark moves through all the play that it has.
    fn flicker(&mut self, change: fn(&mut Settings)) -> f64 {
        let (x, y) = self.first;
        spread((0..=self.play).step_by(3).map(|step| self.at((x + step, y + step * 2 / 3), change).total()))
    }
}

#[test]
fn each_direction_is_a_line_through_the_lamp_and_together_they_have_their_share() {
    with_gpu(|gpu| {
        let lamp = Light::black((241, 241)).with_pixel(120, 120, grey(LAMP as f32));
        for (count, angle) in [(1, 90.0), (1, 20.0), (3, 45.0), (8, 5.0)] {
            let settings = flare(|s| {
                (s.streaks, s.streak_angle, s.streak_length, s.streak_tint) = (count, angle, 0.4, [0.5, 1.0, 2.0])
            });
            let halo = Run::new(gpu, &settings, &lamp).halo();
            let rays = halo.rays((120, 120), 50..70);
            assert_eq!(rays.len(), 2 * count as usize, "{rays:?}");
            let is_placed = |(nth, ray): (usize, &f64)| {
                (ray - f64::from(angle) - 180.0 * nth as f64 / f64::from(count)).abs() < 3.0
            };
            assert!(rays.iter().enumerate().all(is_placed), "{rays:?}");
            (0..3).for_each(|channel| {
                assert_within(halo.channel_total(channel), LAMP * f64::from(settings.streak_tint[channel]), 1.0)
            });
        }
    });
}

#[test]
fn a_streak_is_as_long_as_it_is_told_and_its_colours_shift() {
    with_gpu(|gpu| {
        let mut spark = Spark::new(gpu, Tuning::Hardware, &flare(|s| s.streaks = 1), (801, 100), (400, 50), 0);
        let mut reach = |length, shift| {
            let halo = spark.at((400, 50), |s| (s.streak_length, s.streak_color_shift) = (length, shift));
            (0..3).for_each(|channel| assert_within(halo.channel_total(channel), LAMP, 1.0));
            [0, 2].map(|channel| halo.radius_holding(0.99, (400, 50), channel))
        };
        let ([long, _], [short, _]) = (reach(3.6, 0.0), reach(1.8, 0.0));
        assert!((200.0..360.0).contains(&long) && (1.9..2.1).contains(&(long / short)), "{long}, {short}");
        let ([red, dim_blue], [dim_red, blue]) = (reach(3.6, 1.0), reach(3.6, -1.0));
        assert!(red > 1.5 * dim_blue && blue > 1.5 * dim_red);
    });
}

#[test]
fn a_moving_sparks_streaks_and_ghosts_vary_by_under_two_percent() {
    with_each_tuning(|gpu, tuning| {
        let mut streaked =
            Spark::new(gpu, tuning, &flare(|s| (s.streaks, s.streak_length) = (2, 0.3)), (243, 181), (110, 80), 18);
        let mut haunted =
            Spark::new(gpu, tuning, &flare(|s| (s.ghosts, s.ghost_ring) = (4, 0.15)), (403, 301), (160, 115), 18);
        let flickers = [
            streaked.flicker(|_| ()),
            streaked.flicker(|s| (s.streak_angle, s.streak_length) = (37.0, 0.05)),
            haunted.flicker(|_| ()),
            haunted.flicker(|s| (s.ghost_size, s.ghost_spacing, s.ghost_fringe) = (0.05, 0.1, 0.0)),
        ];
        println!("{flickers:.2?}");
        assert!(flickers.iter().all(|&percent| percent < 2.0));
    });
}

#[test]
fn a_ray_neither_pulses_as_its_spark_moves_nor_is_beaded_like_a_rope() {
    with_each_tuning(|gpu, tuning| {
        // The second radius runs the fine levels.
        for radius in [16.0, 1.0] {
            let long = flare(|s| (s.streaks, s.streak_length, s.radius) = (1, 4.0, radius));
            let mut spark = Spark::new(gpu, tuning, &long, (200, 200), (98, 98), 4);
            for angle in [0.0, 7.0, 20.0, 45.0, 70.0, 135.0f32] {
                let (sine, cosine) = f64::from(angle).to_radians().sin_cos();
                let crests = (98..102).map(|at| {
                    let halo = spark.at((at, 199 - at), |s| s.streak_angle = angle);
                    let light = |along: f64, across: f64| {
                        halo.interpolated(
                            at as f64 + along * cosine + across * sine,
                            (199 - at) as f64 - along * sine + across * cosine,
                        )
                    };
                    let crest = |along: u32| {
                        (-8..=8).map(|across| light(along.into(), f64::from(across) / 4.0)).fold(0.0, f64::max)
                    };
                    // A ray fades evenly, so what is left beside the line between its ends is ripple.
                    let ripple = (50..=80).map(|along| {
                        crest(along) / (crest(50) + (crest(80) - crest(50)) * f64::from(along - 50) / 30.0)
                    });
                    let ripple = spread(ripple);
                    assert!(ripple < 8.0, "a ripple of {ripple}% at {angle} degrees and a radius of {radius}");
                    crest(65)
                });
                let pulse = spread(crests);
                assert!(pulse < 8.0, "a pulse of {pulse}% at {angle} degrees and a radius of {radius}");
            }
        }
    });
}

/// A viewport makes the first passes go pixel by pixel, and the tests above have one.
#[test]
fn streaks_are_the_same_without_a_viewport() {
    with_each_tuning(|gpu, tuning| {
        let (settings, lamp) = (flare(|s| s.streaks = 3), Light::black((99, 70)).with_pixel(41, 30, grey(LAMP as f32)));
        let run = || Run::new(gpu, &settings, &lamp).tuned(tuning);
        assert!(run().halo().moved_share(&run().viewport(extent(99, 70), rect(0, 0, 99, 70)).halo()) < 0.002);
    });
}

#[test]
fn a_ghost_has_the_apertures_shape_and_a_clean_edge_in_a_frame_of_any_proportions() {
    with_gpu(|gpu| {
        let one = flare(|s| (s.ghosts, s.ghost_fringe, s.aperture_roundness) = (1, 0.0, 0.0));
        let cases = [
            (640, 6, 15.0, [0.1, 1.0]),
            (1920, 5, 4.0, [0.1, 1.0]),
            (240, 3, 87.0f32, [0.1, 1.0]),
            (640, 5, 20.0, [0.3, 0.4]),
            (640, 7, 8.0, [0.15, 2.4f32]),
        ];
        for (width, blades, rotation, [size, scale]) in cases {
            let (centre, radius) = ((width / 2, 270), f64::from(size * scale) * 540.0);
            let mut spark = Spark::new(gpu, Tuning::Hardware, &one, (width, 540), centre, 0);
            let halo = spark.at(centre, |s| {
                (s.ghost_size, s.ghost_spacing) = (size, scale - 0.4);
                (s.aperture_blades, s.aperture_rotation) = (blades, rotation);
            });
            let ((x, y), level) = (halo.centroid(), halo.green(centre.0, centre.1));
            let (half_side, apothem) = (std::f64::consts::PI / f64::from(blades)).sin_cos();
            for blade in 0..blades {
                let (sine, cosine) =
                    (f64::from(rotation) + 360.0 * f64::from(blade) / f64::from(blades)).to_radians().sin_cos();
                // Along the middle of each side: just within it, on it, and just beyond.
                for along in (-5..=5).map(|step| 0.1 * f64::from(step) * half_side * radius) {
                    let [within, on, beyond] = [-0.15, 0.0, 0.15].map(|out| {
                        let out = (apothem + out) * radius;
                        halo.interpolated(x + out * cosine + along * sine, y - out * sine + along * cosine) / level
                    });
                    assert!(
                        within > 0.9 && (0.43..0.57).contains(&on) && beyond < 0.1,
                        "{width}, blade {blade}: {within} {on} {beyond}"
                    );
                }
            }
        }
    });
}

#[test]
fn ghosts_and_their_ring_go_with_the_lens_center() {
    with_gpu(|gpu| {
        let haunted = flare(|s| (s.ghosts, s.ghost_ring, s.ghost_ring_radius) = (3, 1.0, 0.2));
        let mut spark = Spark::new(gpu, Tuning::Hardware, &haunted, (400, 300), (160, 100), 32);
        let (middle, moved) = (spark.at((160, 132), |_| ()), spark.at((184, 120), |s| s.lens_center = [0.08, -0.04]));
        assert!(moved.cropped(24..400, 0..288).moved_share(&middle.cropped(0..376, 12..300)) < 0.02);
    });
}

#[test]
fn a_ghost_lies_across_the_centre_and_follows_its_settings() {
    with_gpu(|gpu| {
        let (lamp, middle) = ((160, 110), (199.5, 149.5));
        let mut spark = Spark::new(gpu, Tuning::Hardware, &flare(|s| s.ghosts = 1), (400, 300), lamp, 0);
        let mut ghost = |change: &dyn Fn(&mut Settings)| {
            let halo = spark.at(lamp, change);
            let (x, y) = halo.centroid();
            let scale = (x - middle.0) / (lamp.0 as f64 - middle.0);
            assert!((y - middle.1 - scale * (lamp.1 as f64 - middle.1)).abs() < 1.0, "{x}, {y} is off the line");
            (scale, halo.half_light_radius((x as usize, y as usize)), halo)
        };
        let (scale, radius, halo) =
            ghost(&|s| (s.ghost_spacing, s.ghost_size, s.ghost_tints[0]) = (0.6, 0.1, [2.0, 1.0, 0.5]));
        assert_within(scale, -1.0, 2.0);
        // Half of a hexagon's light lies within 0.64 of the radius through its corners.
        assert_within(radius, 0.64 * 30.0, 10.0);
        [2.0, 1.0, 0.5]
            .into_iter()
            .enumerate()
            .for_each(|(channel, tint)| assert_within(halo.channel_total(channel), LAMP * tint, 1.5));
        assert_within(ghost(&|s| (s.ghost_spacing, s.ghost_size) = (0.6, 0.2)).1, 2.0 * radius, 8.0);
        assert_within(ghost(&|s| s.ghost_spacing = 1.6).0, -2.0, 2.0);

        for (fringe, least, most) in [(0.0, 0.999, 1.001), (1.0, 1.07, 1.13)] {
            let (.., halo) = ghost(&|s| s.ghost_fringe = fringe);
            let [red, blue] = [0, 2].map(|channel| halo.radius_holding(0.5, (200, 150), channel));
            assert!((least..most).contains(&(red / blue)), "{red} and {blue}");
        }

        let ring = spark.at(lamp, |s| (s.ghost_tints, s.ghost_ring, s.ghost_ring_radius) = ([[0.0; 3]; 8], 1.0, 0.3));
        let [inner, outer] = [0.01, 0.99].map(|share| ring.radius_holding(share, (200, 150), 1));
        assert!(inner > 85.0 && outer < 130.0 && ring.total() > 0.7 * LAMP, "{inner} to {outer}");
    });
}

#[test]
fn ghosts_fade_as_their_lamp_leaves_and_light_the_dirt() {
    with_gpu(|gpu| {
        let settings = flare(|s| (s.ghosts, s.ghost_spacing) = (1, 0.1));
        let mut spark = Spark::new(gpu, Tuning::Hardware, &settings, (320, 240), (0, 100), 48);
        let lights: Vec<_> = (0..=48).step_by(6).map(|x| spark.at((x, 120), |_| ()).total() / LAMP).collect();
        let is_gradual = lights.windows(2).all(|pair| (-0.02..0.35).contains(&(pair[1] - pair[0])));
        assert!(lights[0] < 0.02 && lights[8] > 0.97 && is_gradual, "{lights:?}");

        let lamp = Light::black((160, 120)).with_pixel(40, 60, grey(LAMP as f32));
        let dirt = Light::black((16, 1)).with_rect(8..16, 0..1, grey(0.5));
        let [clean, dirty] = [Run::new(gpu, &settings, &lamp), Run::new(gpu, &settings, &lamp).dirt(&dirt)]
            .map(|run| run.halo().green(100, 60));
        assert!(clean > 0.1);
        assert_within(dirty, 3.0 * clean, 1.0);
    });
}

#[test]
fn they_add_at_most_four_passes_each_and_nothing_when_they_are_off() {
    with_gpu(|gpu| {
        let scene = Light::black((8, 8));
        let plan = |change: fn(&mut Settings)| Run::new(gpu, &flare(change), &scene).build().unwrap().plan().clone();
        let off = plan(|_| ());
        assert!(!["streak", "ghost", "flare"].iter().any(|word| off.to_text().contains(word)));
        let added = [plan(|s| s.streaks = 1), plan(|s| s.streaks = 8), plan(|s| s.ghosts = 4)]
            .map(|it| it.passes.len() - off.passes.len());
        assert_eq!(added, [3, 3, 4]);
    });
}

#[test]
fn conserving_energy_counts_the_streaks_and_the_ghosts_with_either_technique() {
    with_gpu(|gpu| {
        let lamp = Light::black((200, 150)).with_disc((90, 70), 3.0, grey(50.0));
        for technique in [Technique::Natural, Technique::Convolution] {
            let settings = settings(|s| {
                (s.technique, s.composite, s.intensity) = (technique, Composite::EnergyConserving, Some(1.0));
                (s.streaks, s.streak_intensity, s.streak_length) = (1, 1.0, 0.3);
                (s.ghosts, s.ghost_intensity, s.ghost_ring, s.ghost_tints) = (1, 1.0, 0.0, [[1.0; 3]; 8]);
            });
            assert_within(Run::new(gpu, &settings, &lamp).light().total(), lamp.total(), 1.0);
        }
    });
}

#[test]
fn a_preset_replaces_the_look_and_keeps_what_belongs_to_the_scene_and_the_display() {
    let kept = |s: &mut Settings| {
        (s.threshold, s.exposure, s.per_emitter_radius, s.paper_white) = (3.0, 2.0, true, 100.0);
        (s.lens_center, s.dirt_fit, s.hdr_look) = ([0.1, 0.2], DirtFit::Cover, HdrLook::Matched);
    };
    for &preset in Preset::ALL {
        let mut expected = Settings::default().with_preset(preset);
        assert_eq!((expected.validate(), preset.name().parse()), (Ok(()), Ok(preset)));
        kept(&mut expected);
        for &earlier in Preset::ALL {
            assert_eq!(settings(kept).with_preset(earlier).with_preset(preset), expected);
            assert_eq!(settings(kept).with_preset(earlier) == expected, earlier == preset);
        }
    }
}
