//! What `apply` keeps of an EXR: its header, its windows, its layers and its parts.

use exr::meta::attribute::{AttributeValue, IntegerBounds};
use exr::prelude::*;
use half::f16;

use crate::command::assert_fails;
use crate::fixtures::{Scratch, at};

type Part = Layer<AnyChannels<FlatSamples>>;
type File = Image<Layers<AnyChannels<FlatSamples>>>;

const SIZE: (usize, usize) = (48, 40);

fn channel(name: &str, value: impl Fn(usize, usize) -> f32) -> AnyChannel<FlatSamples> {
    AnyChannel::new(
        name,
        FlatSamples::F16((0..SIZE.0 * SIZE.1).map(|at| f16::from_f32(value(at % SIZE.0, at / SIZE.0))).collect()),
    )
}

/// A layer that is black but for one lamp.
fn lamp(prefix: &str, place: (usize, usize), colour: [f32; 3]) -> Vec<AnyChannel<FlatSamples>> {
    let lit = |(name, value)| channel(&format!("{prefix}{name}"), |x, y| if (x, y) == place { value } else { 0.0 });
    ["R", "G", "B"].into_iter().zip(colour).map(lit).collect()
}

fn ids() -> AnyChannel<FlatSamples> {
    AnyChannel::new("id", FlatSamples::U32((0..SIZE.0 * SIZE.1).map(|at| u32::MAX - at as u32).collect()))
}

fn part(name: Option<&str>, encoding: Encoding, position: (i32, i32), channels: Vec<AnyChannel<FlatSamples>>) -> Part {
    let attributes = name.map_or_else(LayerAttributes::default, LayerAttributes::named).with_position(position.into());
    Layer::new(SIZE, attributes, encoding, AnyChannels::sort(channels.into()))
}

fn write(scratch: &Scratch, display: (usize, usize), parts: Vec<Part>) -> File {
    let file = Image::from_layers(ImageAttributes::new(IntegerBounds::new((0, 0), display)), parts);
    file.write().non_parallel().to_file(scratch.path("in.exr")).unwrap();
    read(scratch, "in.exr")
}

fn read(scratch: &Scratch, name: &str) -> File {
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().all_layers();
    reader.all_attributes().non_parallel().pedantic().from_file(scratch.path(name)).unwrap()
}

fn samples<'a>(part: &'a Part, name: &str) -> &'a FlatSamples {
    &part.channel_data.list.iter().find(|channel| channel.name == *name).expect(name).sample_data
}

fn value(part: &Part, name: &str, x: usize, y: usize) -> f32 {
    samples(part, name).value_by_flat_index(y * part.size.0 + x).to_f32()
}

#[test]
fn a_lamp_in_the_overscan_shines_in_and_all_else_comes_out_as_it_went_in() {
    let scratch = Scratch::new();
    let tiled = Encoding {
        compression: Compression::PIZ,
        blocks: Blocks::Tiles((16, 12).into()),
        line_order: LineOrder::Decreasing,
    };
    for encoding in [Encoding::SMALL_LOSSLESS, tiled] {
        let mut beauty =
            part(Some("beauty"), encoding, (-8, -4), [lamp("", (4, 20), [900.0, 0.0, 0.0]), vec![ids()]].concat());
        beauty.attributes.owner = Some("the studio".into());
        beauty.attributes.other.insert("colorInteropID".into(), AttributeValue::Text("lin_ap1_scene".into()));
        let other =
            |name| part(Some(name), Encoding::FAST_LOSSLESS, (3, 3), vec![channel("Z", |x, y| (x * y) as f32), ids()]);
        let before = write(&scratch, (32, 32), vec![other("near"), beauty, other("far")]);
        scratch.run("apply in.exr -o out.exr");
        let after = read(&scratch, "out.exr");

        assert_eq!(after.attributes, before.attributes);
        assert!(after.layer_data[0] == before.layer_data[0] && after.layer_data[2] == before.layer_data[2]);
        let (old, new) = (&before.layer_data[1], &after.layer_data[1]);
        assert_eq!((&new.attributes, new.size, new.encoding), (&old.attributes, old.size, old.encoding));
        assert!(samples(new, "id") == samples(old, "id"));
        // The halo is still the pure red of its own primaries.
        assert!(value(new, "R", 8, 20) > 0.01 && value(new, "G", 8, 20) == 0.0);
    }
    scratch.warnings("apply in.exr -o out.png --radius 8");
    let shown = scratch.load("out.png");
    assert!(shown.extent().width == 32 && at(&shown, 0, 16)[0] > 4.0 * at(&shown, 31, 16)[0].max(0.02));
}

#[test]
fn overscan_does_not_change_the_size_of_a_halo() {
    let scratch = Scratch::new();
    let beside = |display, position| {
        write(&scratch, display, vec![part(None, Encoding::UNCOMPRESSED, position, lamp("", (24, 20), [900.0; 3]))]);
        scratch.run(&format!("apply in.exr -o out.exr --halo-only --radius {}", 320 / display.1));
        value(&read(&scratch, "out.exr").layer_data[0], "R", 27, 20)
    };
    let (plain, overscanned) = (beside(SIZE, (0, 0)), beside((24, 20), (-12, -10)));
    assert!((overscanned / plain - 1.0).abs() < 0.1, "{plain} and {overscanned}");
}

#[test]
fn ghosts_and_dirt_are_centred_on_the_display_window() {
    let scratch = Scratch::new();
    // The frame is the lower right of the data, and the lamp is in its middle.
    write(&scratch, (25, 25), vec![part(None, Encoding::UNCOMPRESSED, (-17, -11), lamp("", (29, 23), [900.0; 3]))]);
    let speck = |x, y| [f32::from(x == 12 && y == 4), 0.0, 0.0, 1.0];
    scratch.save("dirt.exr", &crate::fixtures::paint(25, 9, glowgraph::picture::Encoding::Linear, speck));
    let ghost = "--set ghosts=1 --set ghost_ring=0 --set ghost_intensity=16 --set ghost_spacing=0.6";
    scratch
        .run(&format!("apply in.exr -o out.exr --halo-only --radius 16 {ghost} --dirt dirt.exr --set dirt_fit=cover"));
    let halo = &read(&scratch, "out.exr").layer_data[0];
    let [left, right, above, below] = [(21, 23), (37, 23), (29, 15), (29, 31)].map(|(x, y)| value(halo, "G", x, y));
    assert!((left / right - 1.0).abs() < 0.1 && (above / below - 1.0).abs() < 0.1, "{left} {right} {above} {below}");
    let redness = |x, y| value(halo, "R", x, y) / value(halo, "G", x, y);
    assert!(redness(29, 23) > 3.0 * redness(32, 23) && (redness(30, 23) / redness(29, 22) - 1.0).abs() < 0.05);
}

#[test]
fn a_data_window_grows_only_for_a_halo_and_padding_keeps_the_layers_in_place() {
    let scratch = Scratch::new();
    let channels = [lamp("", (1, 1), [900.0; 3]), vec![channel("Z", |x, y| (x + 50 * y) as f32)]].concat();
    write(&scratch, (64, 64), vec![part(None, Encoding::SMALL_LOSSLESS, (10, 9), channels)]);
    for (options, corner, grows) in
        [("--no-bloom", (10, 9), false), ("--radius 16", (0, 0), true), ("--radius 16 --pad 3", (-3, -3), false)]
    {
        assert_eq!(scratch.warnings(&format!("apply in.exr -o out.exr {options}")).contains("has grown"), grows);
        let new = &read(&scratch, "out.exr").layer_data[0];
        assert_eq!(new.attributes.layer_position, corner.into(), "{options}");
        assert_eq!(value(new, "Z", (17 - corner.0) as usize, (29 - corner.1) as usize), 1007.0, "{options}");
    }
}

#[test]
fn layers_are_picked_by_name_and_a_wrong_name_lists_them() {
    let scratch = Scratch::new();
    let channels = [lamp("View.Combined.", (8, 20), [90.0; 3]), lamp("View.Emit.", (40, 20), [90.0; 3])].concat();
    let before = write(&scratch, SIZE, vec![part(None, Encoding::UNCOMPRESSED, (0, 0), channels)]);
    let halos = |options: &str, layer: &str| {
        let warnings = scratch.warnings(&format!("apply in.exr -o out.exr --radius 4 {options}"));
        let after = &read(&scratch, "out.exr").layer_data[0];
        assert_eq!(samples(after, "View.Emit.R") == samples(&before.layer_data[0], "View.Emit.R"), layer != "Emit");
        (
            [9, 39].map(|x| value(after, &format!("View.{layer}.R"), x, 20) > 0.1),
            warnings.contains("View.Combined, View.Emit"),
        )
    };
    assert_eq!(halos("--glow in.exr", "Combined"), ([true, false], true));
    assert_eq!(halos("--glow in.exr --glow-layer View.Emit", "Combined"), ([false, true], false));
    assert_eq!(halos("--glow-layer emit", "Combined"), ([false, true], false));
    assert_eq!(halos("--layer Emit", "Emit"), ([false, true], false));
    assert_fails(
        &mut scratch.bare("apply in.exr -o out.exr --glow-layer Glow"),
        &["in.exr", "\"Glow\"", "View.Combined, View.Emit"],
    );
    scratch.save("in.png", &crate::fixtures::gradient());
    assert_fails(&mut scratch.bare("apply in.png -o out.exr --glow-layer Emit"), &["in.png", "only an EXR"]);
}

#[test]
fn a_radiance_file_keeps_its_header_and_so_its_values() {
    let scratch = Scratch::new();
    let header =
        "#?RADIANCE\nEXPOSURE=4\nVIEW= -vtv\nPRIMARIES=0.68 0.32 0.265 0.69 0.15 0.06 0.3127 0.329\nPIXASPECT=2\n";
    let bytes = [header.as_bytes(), b"FORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x80\x20\0\x83"].concat();
    scratch.write("in.hdr", &bytes);
    scratch.run("apply in.hdr -o out.hdr --no-bloom");
    assert_eq!(
        std::fs::read(scratch.path("out.hdr")).unwrap().escape_ascii().to_string(),
        bytes.escape_ascii().to_string()
    );
}

#[test]
fn an_aces_container_loses_its_flag_and_states_its_primaries() {
    use exr::meta::attribute::{AttributeValue, Text};
    let (scratch, flag) = (Scratch::new(), Text::from("acesImageContainerFlag"));
    let channels = [("R", 0.5), ("G", 0.25), ("B", 0.125)];
    let flagged = |image: &mut crate::fixtures::Exr| {
        _ = image.layer_data.attributes.other.insert(flag.clone(), AttributeValue::I32(1))
    };
    scratch.write("in.exr", crate::fixtures::exr(&channels, flagged));
    scratch.run("apply in.exr -o out.exr --no-bloom");
    let header = &exr::meta::MetaData::read_from_file(scratch.path("out.exr"), true).unwrap().headers[0];
    assert!(!header.own_attributes.other.contains_key(&flag) && !header.shared_attributes.other.contains_key(&flag));
    assert_eq!(header.shared_attributes.chromaticities.unwrap().red, (0.7347, 0.2653).into());
    assert!(crate::fixtures::difference(&scratch.load("in.exr"), &scratch.load("out.exr")).0 < 1e-3);
}
