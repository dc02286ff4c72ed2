//! Texture tables, which change while frames are in flight and can hold images of the graph.

use glowgraph::frame::{Body, FrameGraph, Runner};
use glowgraph::gpu::{Gpu, GpuOptions, Image, TextureTable};
use glowgraph::graph::{BufferHandle, ImageHandle, ImageInfo, Load, PassBuilder, Sampler};
use glowgraph::vk;

use crate::common::{extent, options, shader, with_gpu, with_gpu_options};
use crate::driver::where_supported;
use crate::heap::allocations_in;
use crate::probe::*;
use crate::support::*;

/// The index that each of the four columns shows.
type Picks = [u32; 4];
type Builder<'g> = PassBuilder<'g, Body<Picks>>;

pub fn with_tables(test: impl FnOnce(&Gpu)) {
    fn with_features() -> GpuOptions {
        let mut options = options();
        options.features = options.features.with_texture_tables();
        options
    }
    where_supported(with_features, |options| with_gpu_options(options, test));
}

/// Adds a pass that shows the picked textures, with what `more` declares after the table.
fn show(
    graph: &mut FrameGraph<Picks>,
    (table, has_samplers): (&TextureTable, bool),
    more: impl FnOnce(Builder<'_>) -> Builder<'_>,
) -> BufferHandle {
    let (picks, shown) = (graph.upload_buffer("picks", 16), graph.image("shown", RGBA8));
    graph.prepare("picks", move |prepare, picked: &Picks| prepare.write(picks, 0, picked));
    let pass = graph.raster("show").color(shown, Load::Overwrite).read(picks).named("Picks");
    match more(pass.table(table).named("textures")) {
        pass if has_samplers => pass.fullscreen(shader!("tests/passes/bindless.frag"), |_| ()),
        pass => pass.sampler(Sampler::NEAREST).named("taps").fullscreen(shader!("tests/tables/separate.frag"), |_| ()),
    };
    read_back(graph, shown)
}

fn painted(graph: &mut FrameGraph<Picks>, color: Pixel) -> ImageHandle {
    let image = graph.image("painted", RGBA8);
    graph.raster("paint").color(image, clear_to(color));
    image
}

#[test]
#[ignore = "needs descriptor indexing: scripts/setup.sh --ci"]
fn textures_come_and_go_while_frames_are_in_flight() {
    with_tables(|gpu| {
        for has_samplers in [true, false] {
            let (table, mut graph) = (TextureTable::new(gpu, "materials", 1000).unwrap(), row());
            let add = |color| table.add(&flat_image(gpu, color), Sampler::NEAREST).unwrap();
            let red = add(RED);
            // The others lie far from it.
            (0..600).for_each(|_| _ = table.reserve().unwrap());
            let (mut coming, replaced) = (add(grey(0)), add(grey(100)));
            let found = show(&mut graph, (&table, has_samplers), |pass| pass);
            let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
            // Uploading waits for its own work, so all the images are made first.
            let images: Vec<_> =
                (1..12).map(|level| [level, 100 + level].map(|it| flat_image(gpu, grey(it)))).collect();
            for (level, [new, finer]) in (1..).zip(images) {
                runner.submit(&mut frame, &[red, coming, replaced, red]).unwrap();
                // The table has the last clones, and the frame that was just submitted reads them.
                table.remove(coming).unwrap();
                coming = table.add(&new, Sampler::NEAREST).unwrap();
                table.set(replaced, &finer, Sampler::NEAREST).unwrap();
                drop((new, finer));
                if level % 3 == 0 {
                    assert_eq!(pixels(&mut runner, &frame, found), [RED, grey(level - 1), grey(99 + level), RED]);
                }
            }
            assert_eq!(coming, 601, "an index is used again at once");
            let blue = add(BLUE);
            (0..2).for_each(|_| runner.submit(&mut frame, &[red; 4]).unwrap());
            let green = add(GREEN);
            assert_eq!(allocations_in(|| runner.submit(&mut frame, &[blue, green, coming, red]).unwrap()), 0);
            assert_eq!(pixels(&mut runner, &frame, found), [BLUE, GREEN, grey(11), RED]);
        }
    });
}

#[test]
#[ignore = "needs descriptor indexing: scripts/setup.sh --ci"]
fn an_image_of_the_graph_has_an_index_and_its_barriers() {
    with_tables(|gpu| {
        let (table, mut graph) = (TextureTable::new(gpu, "materials", 8).unwrap(), row());
        let [monitor, last] = [(); 2].map(|()| table.reserve().unwrap());
        let red = table.add(&flat_image(gpu, RED), Sampler::NEAREST).unwrap();
        let (green, blue, history) =
            (painted(&mut graph, GREEN), painted(&mut graph, BLUE), graph.history_image("history", RGBA8));
        put(&mut graph, history.current, &[grey(9); 4]);
        // The first and the last agree, and can share a set. The second has another image at the same index.
        let found = [(green, true), (blue, true), (blue, false), (green, true)].map(|(image, has_samplers)| {
            show(&mut graph, (&table, has_samplers), |pass| {
                pass.sample(image, Sampler::NEAREST)
                    .indexed(monitor)
                    .sample(history.previous, Sampler::NEAREST)
                    .indexed(last)
            })
        });
        let (mut frame, mut runner) = (build(gpu, graph), Runner::new(gpu).unwrap());
        let first = frame.plan().passes.iter().find(|pass| pass.name == "show").unwrap();
        assert!(
            first
                .barriers
                .iter()
                .any(|it| it.resource == Some(green.index()) && it.after == glowgraph::graph::State::SAMPLED)
        );
        assert!(
            frame
                .plan()
                .to_text()
                .contains("set 0 binding 0 (`textures`): the table 'materials' of 8, 'painted', 'history (previous)'")
        );
        (0..3).for_each(|_| runner.submit(&mut frame, &[red, monitor, last, red]).unwrap());
        let found = found.map(|found| pixels(&mut runner, &frame, found));
        assert_eq!(found, [GREEN, BLUE, BLUE, GREEN].map(|color| [RED, color, grey(9), RED]));

        table.set(monitor, &flat_image(gpu, RED), Sampler::NEAREST).unwrap();
        let error = runner.submit(&mut frame, &[red; 4]).unwrap_err().to_string();
        assert_eq!(
            error,
            "the table 'materials' has a texture at index 0, which a pass gives to an image of the graph"
        );
    });
}

#[test]
#[ignore = "needs descriptor indexing: scripts/setup.sh --ci"]
fn passes_share_a_set_and_a_rebuild_takes_another_table() {
    with_tables(|gpu| {
        let tables = [RED, GREEN].map(|color| {
            let table = TextureTable::new(gpu, "materials", 4).unwrap();
            table.add(&flat_image(gpu, color), Sampler::NEAREST).map(|_| table).unwrap()
        });
        let (sender, sets) = std::sync::mpsc::channel();
        let graph_with = |table| {
            let mut graph = row();
            let tell = |pass: Builder<'_>| {
                let sender = sender.clone();
                _ = pass.record(move |pass, _| sender.send(pass.descriptor_sets().next().unwrap()).unwrap());
            };
            let found = show(&mut graph, (table, true), |pass| pass);
            (0..2).for_each(|_| tell(graph.compute("other").table(table).pin()));
            (graph, found)
        };
        let (mut frame, mut runner) = (build(gpu, graph_with(&tables[0]).0), Runner::new(gpu).unwrap());
        runner.submit(&mut frame, &[0; 4]).unwrap();
        assert_eq!(sets.recv(), sets.recv());
        let (graph, found) = graph_with(&tables[1]);
        frame.rebuild(graph).unwrap();
        runner.submit(&mut frame, &[0; 4]).unwrap();
        assert_eq!(pixels(&mut runner, &frame, found), [GREEN; 4]);
    });
}

#[test]
#[ignore = "needs descriptor indexing: scripts/setup.sh --ci"]
fn misuse_of_a_table_is_named() {
    with_tables(|gpu| {
        let (table, red) = (TextureTable::new(gpu, "small", 1).unwrap(), flat_image(gpu, RED));
        let blank = |usage| Image::new(gpu, "blank", ImageInfo::new(FORMAT, extent(1, 1)), usage).unwrap();
        let add = |image: &Image| table.add(image, Sampler::NEAREST).map_err(|error| error.to_string());
        assert!(
            add(&blank(vk::ImageUsageFlags::SAMPLED))
                .unwrap_err()
                .ends_with("is in UNDEFINED, where shaders cannot sample it")
        );
        assert!(add(&blank(vk::ImageUsageFlags::STORAGE)).unwrap_err().ends_with("lacks the usage SAMPLED"));
        assert_eq!([add(&red), add(&red)], [Ok(0), Err("the table 'small' is full: it has 1 indices".into())]);
        table.remove(0).unwrap();
        assert_eq!(table.remove(0).unwrap_err().to_string(), "the table 'small' has not handed out index 0");
        assert!(table.set(7, &red, Sampler::NEAREST).is_err() && TextureTable::new(gpu, "none", 0).is_err());

        let error_with = |table: &TextureTable, more: fn(Builder<'_>, ImageHandle) -> Builder<'_>| {
            let mut graph = row();
            let image = painted(&mut graph, RED);
            show(&mut graph, (table, true), |pass| more(pass, image));
            graph.compile(gpu).map_err(glowgraph::Error::from).and_then(|it| it.build(gpu)).err().unwrap().to_string()
        };
        let vast = TextureTable::new(gpu, "vast", u32::MAX).unwrap();
        for (found, expected) in [
            (error_with(&table, |pass, image| pass.texture(image).indexed(1)), "with the index 1, in a table of 1"),
            (error_with(&table, |pass, image| pass.read(image).indexed(0)), "`indexed`, which is for sampled images"),
            (
                error_with(&table, |pass, image| pass.texture(image).indexed(0)),
                "take a sampler with each image; use `sample`",
            ),
            (
                error_with(&table, |pass, it| {
                    pass.sample(it, Sampler::NEAREST).indexed(0).sample(it, Sampler::LINEAR).indexed(0)
                }),
                "gives index 0 of the table 'small' to two images",
            ),
            (
                error_with(&vast, |pass, _| pass),
                "lacks room for the 4294967295 COMBINED_IMAGE_SAMPLER bindings of pass 'show'",
            ),
        ] {
            assert!(found.contains(expected), "{found}");
        }
    });
}

#[test]
fn a_table_names_the_feature_that_it_needs() {
    with_gpu(|gpu| {
        let error = TextureTable::new(gpu, "materials", 8).err().unwrap().to_string();
        assert!(
            error.ends_with("lacks the feature descriptorBindingPartiallyBound, which the table 'materials' needs")
        );
        let error = build_error(gpu, |graph, image| _ = graph.compute("pass").texture(image).indexed(0));
        assert_eq!(error, "pass 'pass' cannot use 'image' with `indexed` before `table`");
    });
}
