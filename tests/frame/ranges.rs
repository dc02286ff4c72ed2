//! Ranges of a buffer in bindings, copies, fills, uploads and readbacks.

use glowgraph::frame::Runner;
use glowgraph::graph::{BufferHandle, Use};

use crate::common::{shader, with_gpu};
use crate::probe::*;
use crate::support::*;

/// The word at the start of the nth block of 256 bytes, which suits the alignment of every device.
fn word(buffer: BufferHandle, nth: u64) -> BufferHandle {
    buffer.range(256 * nth..256 * nth + 4)
}

#[test]
fn a_pass_reads_some_ranges_of_a_buffer_and_writes_another() {
    let mut graph = row();
    let (arena, found) = (graph.buffer("arena", 1024), graph.readback_buffer("found", 4));
    graph.transfer("fill").fill(word(arena, 1), 1).fill(word(arena, 2), 20).fill(word(arena, 0), 300);
    let pass = graph.compute("sum").uniform(word(arena, 1)).array([word(arena, 2), word(arena, 0)], Use::StorageRead);
    pass.write(word(arena, 3)).shader(shader!("tests/passes/sum.comp")).record(|pass, _| pass.dispatch([1; 3]));
    graph.transfer("read").copy_buffer(word(arena, 3), found);
    assert_eq!(words(&with_gpu(|gpu| results(gpu, graph, [found]))[0]), [321]);
}

#[test]
fn fills_and_copies_touch_only_their_ranges() {
    let mut graph = row();
    let (buffer, found) = (graph.buffer("buffer", 24), graph.readback_buffer("found", 32));
    let numbers = holding(&mut graph, "numbers", &[1u32, 2, 3, 4]);
    graph.transfer("all").fill(buffer, 9);
    graph.transfer("some").fill(buffer.range(4..8), 7).copy_buffer(numbers.range(4..16), buffer.range(8..16));
    graph.transfer("within").copy_buffer(buffer.range(12..16), buffer.range(20..24));
    graph.transfer("read").copy_buffer(buffer, found.range(4..28));
    let [all, part] = with_gpu(|gpu| results(gpu, graph, [found, found.range(8..16)]));
    assert_eq!((words(&all), words(&part)), (vec![0, 9, 7, 2, 3, 9, 3, 0], vec![7, 2]));
}

#[test]
fn an_image_is_copied_from_and_to_the_middle_of_a_buffer() {
    let mut graph = row();
    let (texels, image) = (holding(&mut graph, "texels", &greys(1..8)), graph.image("image", RGBA8));
    let (buffer, found) = (graph.buffer("buffer", 28), graph.readback_buffer("found", 28));
    graph.transfer("in").copy_to_image(texels.range(8..28), image).fill(buffer, u32::MAX);
    graph.transfer("out").copy_to_buffer(image, buffer.range(4..24));
    graph.transfer("read").copy_buffer(buffer, found);
    assert_eq!(with_gpu(|gpu| results(gpu, graph, [found])), [greys([255, 3, 4, 5, 6, 255, 255])]);
}

#[test]
fn a_write_counts_from_the_start_of_its_range_and_stays_within_it() {
    let mut graph = row::<Commands>();
    let (upload, found) = (graph.upload_buffer("upload", 16), graph.readback_buffer("found", 16));
    graph.transfer("pass").copy_buffer(upload, found).record(|pass, commands| commands(pass));
    with_gpu(|gpu| {
        let (mut frame, mut runner, middle) = (build(gpu, graph), Runner::new(gpu).unwrap(), upload.range(4..12));
        assert_eq!(
            refusal(&mut runner, &mut frame, move |pass| pass.write(middle, 4, &[1u32, 2])),
            "pass 'pass' writes bytes 8..16 of 'upload', through a handle for 4..12"
        );
        assert_eq!(
            refusal(&mut runner, &mut frame, move |pass| pass.write(middle, u64::MAX, &[1u32])),
            format!("pass 'pass' writes bytes {0}..{0} of 'upload', which has 16", u64::MAX)
        );
        let write: Commands = Box::new(move |pass| pass.write(middle, 4, &[5u32]));
        runner.submit(&mut frame, &write).unwrap();
        assert_eq!(words(&pixels(&mut runner, &frame, found)), [0, 0, 5, 0]);
        assert_eq!(
            runner.read(&frame, found.range(8..20)).unwrap_err().to_string(),
            "cannot read 'found' back: the range is not within it"
        );
    });
}

#[test]
fn a_binding_that_starts_where_the_device_allows_none_is_named() {
    with_gpu(|gpu| {
        let found = build_error(gpu, |graph, _| {
            let buffer = graph.buffer("arena", 16);
            graph.compute("pass").write(buffer.range(1..5)).pin();
        });
        let alignment = gpu.properties().limits.min_storage_buffer_offset_alignment;
        let what = format!(
            "a STORAGE_BUFFER that starts at byte 1 of 'arena' in pass 'pass' (it needs a multiple of {alignment})"
        );
        assert_eq!(found, format!("{} lacks {what}", gpu.name()));
    });
}
