//! Persistent resources, and what a rebuilt frame inherits of them and of histories.

use glowgraph::frame::{Frame, FrameGraph, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ClearValue, ImageDesc, Load, Resize, Sampler};
use glowgraph::vk;

use crate::common::{extent, shader, with_gpu};
use crate::probe::*;
use crate::support::*;

/// A frame that counts its recordings in each kind of lasting resource.
struct Counter {
    /// Its state is whether it must find the resources blank.
    frame: Frame<bool>,
    found: BufferHandle,
}

impl Counter {
    fn new(gpu: &Gpu) -> Self {
        let mut graph = FrameGraph::new(extent(1, 1));
        let (count, glow) = (graph.history_buffer("count", 4), graph.history_image("glow", RGBA8));
        let (word, image) = (graph.persistent_buffer("word", 4), graph.persistent_image("image", RGBA8));
        graph.prepare("blank", move |prepare, &is_blank| {
            let lasting = [count.current.into(), glow.previous.into(), word.into(), image.into()];
            assert_eq!(lasting.map(|it: glowgraph::graph::Handle| prepare.is_blank(it)), [is_blank; 4]);
        });
        let pass = graph.compute("add").read(count.previous).write(count.current);
        let pass = pass.sample(glow.previous, Sampler::NEAREST).write(glow.current);
        pass.shader(shader!("tests/count.comp")).record(|pass, _| pass.dispatch([1; 3]));
        let pass = graph.compute("increment").read_write(word).shader(shader!("tests/passes/increment.comp"));
        pass.record(|pass, _| pass.dispatch([1; 3]));
        let pass = graph.raster("blend").color(image, Load::Keep).pipeline(quads().blend(glowgraph::gpu::Blend::ADD));
        quad(pass, [0.0, 4.0], grey(3), 0.0);
        let found = graph.readback_buffer("found", 16);
        let pass =
            graph.transfer("read").copy_buffer(count.current, found.range(0..4)).copy_buffer(word, found.range(4..8));
        pass.copy_to_buffer(glow.current, found.range(8..12)).copy_to_buffer(image, found.range(12..16));
        Self { frame: build(gpu, graph), found }
    }

    fn replacing(gpu: &Gpu, earlier: Self) -> Self {
        let (mut next, mut earlier) = (Self::new(gpu), Some(earlier.frame));
        next.frame.inherit(&mut earlier).unwrap();
        assert!(earlier.is_none());
        assert_eq!(next.frame.plan().check(), []);
        next
    }

    #[track_caller]
    fn assert_counted(&self, runner: &mut Runner, total: u8) {
        let word = u32::from(total).to_ne_bytes();
        assert_eq!(pixels(runner, &self.frame, self.found), [word, word, grey(2 * total), grey(3 * total)]);
    }
}

#[test]
fn counting_goes_on_through_rebuilds_after_odd_and_even_frames_and_after_none() {
    with_gpu(|gpu| {
        let (mut runner, mut counter, mut total) = (Runner::new(gpu).unwrap(), Counter::new(gpu), 0);
        for frames in [0, 1, 2, 3, 0, 0, 1, 1, 4] {
            counter = Counter::replacing(gpu, counter);
            for _ in 0..frames {
                runner.submit(&mut counter.frame, &(total == 0)).unwrap();
                total += 1;
            }
        }
        counter.assert_counted(&mut runner, 12);

        let mut fresh = Counter::new(gpu);
        fresh.frame.inherit(&mut None::<Frame>).unwrap();
        runner.submit(&mut fresh.frame, &true).unwrap();
        fresh.assert_counted(&mut runner, 1);
    });
}

#[test]
fn a_frame_inherits_once_before_it_runs_and_from_its_own_device() {
    with_gpu(|gpu| {
        let (mut runner, mut earlier) = (Runner::new(gpu).unwrap(), Some(Counter::new(gpu).frame));
        let (mut recorded, next) = (Counter::new(gpu), Counter::replacing(gpu, Counter::new(gpu)));
        runner.submit(&mut recorded.frame, &true).unwrap();
        for mut late in [recorded, next] {
            let found = late.frame.inherit(&mut earlier).unwrap_err().to_string();
            assert_eq!(found, "a frame can inherit only once, before its first recording");
        }
        let found = with_gpu(|other| build(other, row::<()>()).inherit(&mut earlier)).unwrap_err().to_string();
        assert_eq!(found, "a frame cannot inherit from one of another device");
        assert!(earlier.is_some());
    });
}

#[test]
fn each_format_of_the_plan_shows_what_is_inherited() {
    let plan = with_gpu(|gpu| {
        let mut earlier = Counter::new(gpu);
        Runner::new(gpu).unwrap().submit(&mut earlier.frame, &true).unwrap();
        Counter::replacing(gpu, earlier).frame.plan().clone()
    });
    let json: serde_json::Value = serde_json::from_str(&plan.to_json()).unwrap();
    for (nth, name) in ["count (previous)", "glow (previous)", "word", "image"].into_iter().enumerate() {
        assert!(plan.to_text().contains(&format!("move '{name}' from the frame before the rebuild")), "{name}");
        assert_eq!(json["first_frame"]["inherited"][nth]["resource"], name);
        assert!(plan.to_dot().contains(&format!("{name} before the rebuild")), "{name}");
    }
}

/// What the second frame of two finds in a persistent image, and in a history, which must agree.
/// The first fills each mip with its texels.
fn inherited(gpu: &Gpu, (old, mips): (ImageDesc, &[Vec<Pixel>]), new: ImageDesc, resize: Resize) -> Vec<Vec<Pixel>> {
    let lasting = |graph: &mut FrameGraph, desc| {
        let (history, kept) = (graph.history_image("history", desc), graph.persistent_image("kept", desc));
        graph.on_resize(history.current, resize);
        graph.on_resize(kept, resize);
        let read = |mip| [history.previous, kept].map(|image| read_back(graph, image.mip(mip)));
        ([history.current, kept], (0..desc.resolve(extent(4, 1)).mips).map(read).collect::<Vec<_>>())
    };
    let (mut graph, mut runner) = (row(), Runner::new(gpu).unwrap());
    for image in lasting(&mut graph, old).0 {
        (0..).zip(mips).for_each(|(mip, texels)| put(&mut graph, image.mip(mip), texels));
    }
    let mut earlier = build(gpu, graph);
    runner.submit(&mut earlier, &()).unwrap();

    let mut graph = row();
    let ([current, kept], found) = lasting(&mut graph, new);
    // The new frame has a usage that the earlier frame's resources lack.
    graph.image_usage(kept, vk::ImageUsageFlags::SAMPLED);
    graph.transfer("clear").clear(current, ClearValue::ZERO);
    let mut next = build(gpu, graph);
    next.inherit(&mut Some(earlier)).unwrap();
    assert_eq!(next.plan().check(), []);
    runner.submit(&mut next, &()).unwrap();
    let agreed = |buffers: [BufferHandle; 2]| {
        let [history, kept] = buffers.map(|buffer| pixels(&mut runner, &next, buffer));
        assert_eq!(history, kept);
        kept
    };
    found.into_iter().map(agreed).collect()
}

#[test]
fn a_resize_clears_crops_or_stretches_an_image() {
    let (old, wide) = ((RGBA8, &[greys([40, 80, 120, 160])][..]), |width| RGBA8.extent(extent(width, 1)));
    with_gpu(|gpu| {
        for resize in [Resize::Clear, Resize::Crop, Resize::Stretch] {
            assert_eq!(inherited(gpu, old, RGBA8, resize), old.1);
            assert_eq!(inherited(gpu, old, RGBA8.format(vk::Format::B8G8R8A8_UNORM), resize), [greys([0; 4])]);
        }
        assert_eq!(inherited(gpu, old, wide(2), Resize::Clear), [greys([0, 0])]);
        assert_eq!(inherited(gpu, old, wide(2), Resize::Crop), [greys([40, 80])]);
        assert_eq!(inherited(gpu, old, wide(5), Resize::Crop), [greys([40, 80, 120, 160, 0])]);
        assert_close(&inherited(gpu, old, wide(2), Resize::Stretch)[0], &greys([60, 140]));

        // Integers cannot be filtered.
        let [old, new] = [wide(2), wide(4)].map(|desc| desc.format(vk::Format::R8G8B8A8_UINT));
        assert_eq!(inherited(gpu, (old, &[greys([1, 9])]), new, Resize::Stretch), [greys([1, 1, 9, 9])]);
    });
}

#[test]
fn the_mips_layers_and_slices_that_both_have_are_inherited() {
    let wide = |width| RGBA8.extent(extent(width, 1));
    let old = (wide(2).mips(2).layers(2), &[greys([1, 1, 2, 2]), greys([3, 4])][..]);
    with_gpu(|gpu| {
        assert_eq!(inherited(gpu, old, old.0, Resize::Clear), old.1);
        assert_eq!(inherited(gpu, old, wide(2).layers(3), Resize::Clear), [greys([1, 1, 2, 2, 0, 0])]);
        assert_eq!(inherited(gpu, old, wide(4).mips(3), Resize::Stretch), [greys([1; 4]), greys([3; 2]), greys([0])]);

        let old = (wide(1).volume(2), &[greys([40, 80])][..]);
        assert_eq!(inherited(gpu, old, wide(1).volume(3), Resize::Crop), [greys([40, 80, 0])]);
        assert_close(&inherited(gpu, old, wide(1).volume(1), Resize::Stretch)[0], &greys([60]));
        assert_eq!(inherited(gpu, old, wide(1).layers(2), Resize::Crop), [greys([0, 0])]);
    });
}

#[test]
fn depth_is_inherited() {
    let depths = [0.25f32, 0.5, 0.75, 1.0].map(f32::to_ne_bytes).to_vec();
    let [old, new] =
        [4, 3].map(|width| ImageDesc::depth().format(vk::Format::D32_SFLOAT_S8_UINT).extent(extent(width, 1)));
    assert_eq!(with_gpu(|gpu| inherited(gpu, (old, std::slice::from_ref(&depths)), new, Resize::Crop)), [&depths[..3]]);
}

#[test]
fn a_buffer_with_ranges_is_cropped_or_cleared_even_through_a_frame_that_does_not_use_it() {
    with_gpu(|gpu| {
        let mut runner = Runner::new(gpu).unwrap();
        for (size, resize, expected) in
            [(8, Resize::Crop, &[1, 2][..]), (20, Resize::Crop, &[1, 2, 2, 3, 0]), (8, Resize::Clear, &[0, 0])]
        {
            let [mut first, mut idle, mut last] = [(); 3].map(|()| row());
            let buffer = first.persistent_buffer("buffer", 16);
            first
                .transfer("fill")
                .fill(buffer.range(0..4), 1)
                .fill(buffer.range(4..12), 2)
                .fill(buffer.range(12..16), 3);
            idle.persistent_buffer("buffer", 16);
            let (buffer, found) = (last.persistent_buffer("buffer", size), last.readback_buffer("found", size));
            last.on_resize(buffer, resize);
            last.transfer("read").copy_buffer(buffer, found);
            let mut frame = None;
            for graph in [first, idle, last] {
                let mut next = build(gpu, graph);
                next.inherit(&mut frame).unwrap();
                runner.submit(frame.insert(next), &()).unwrap();
            }
            assert_eq!(words(&pixels(&mut runner, &frame.unwrap(), found)), expected);
        }
    });
}

#[test]
fn a_history_of_less_than_a_word_carries_its_bytes() {
    let mut graph = row();
    let (history, found) = (graph.history_buffer("history", 2), graph.readback_buffer("found", 4));
    let bytes = holding(&mut graph, "bytes", &[7u8, 9]);
    graph.transfer("pass").copy_buffer(bytes, history.current).copy_buffer(history.previous, found.range(0..2));
    assert_eq!(with_gpu(|gpu| results(gpu, graph, [found])), [[[7, 9, 0, 0]]]);
}
