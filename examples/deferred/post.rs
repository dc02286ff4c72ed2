//! What comes around the bloom: temporal antialiasing before it, and the colour table after it.

use glowgraph::graph::{ImageHandle, Load, Resize, Sampler};
use glowgraph::vk::{self, Format};

use crate::frame::{Common, Graph, HDR};

const TABLE_SIDE: u32 = 32;

/// The glow is steadied along with the scene, because the jitter would make the halos of thin tubes flicker.
pub fn antialias(graph: &mut Graph, common: &Common, images: [ImageHandle; 2], depth: ImageHandle) -> [ImageHandle; 2] {
    // A rebuilt frame finds these by their names.
    let histories = ["steady scene", "steady glow"].map(|name| graph.history_image(name, HDR));
    histories.iter().for_each(|history| graph.on_resize(history.current, Resize::Stretch));
    let mut pass = common.bind(graph.raster("TAA")).sample(depth, Sampler::NEAREST).named("depths");
    for ((image, history), name) in images.into_iter().zip(histories).zip(["scene", "glow"]) {
        pass = pass.sample(image, Sampler::NEAREST).named(name).color(history.current, Load::Overwrite);
        pass = pass.sample(history.previous, Sampler::LINEAR).named(format!("{name}_before"));
    }
    pass.fullscreen(common.shaders.get("taa.frag"), |_| ());
    histories.map(|history| history.current)
}

/// The table is made once and inherited from then on, until a shader is saved.
pub fn colour_table(graph: &mut Graph, common: &Common) -> ImageHandle {
    let desc = HDR.extent(vk::Extent2D { width: TABLE_SIDE, height: TABLE_SIDE }).volume(TABLE_SIDE);
    let (table, is_stale) = (graph.persistent_image("colour table", desc), graph.switch("colour table stale"));
    graph.prepare("colour table", move |prepare, view| {
        let is_blank = prepare.is_blank(table);
        prepare.set(is_stale, is_blank || view.get().has_new_shaders);
    });
    let pass = graph.compute("make colour table").when(is_stale).write(table).named("table");
    pass.shader(common.shaders.get("colour_table.comp")).record(|pass, _| pass.dispatch([TABLE_SIDE / 4; 3]));
    table
}

pub fn grade(graph: &mut Graph, common: &Common, picture: ImageHandle, table: ImageHandle, output: ImageHandle) {
    let srgb = [Format::B8G8R8A8_SRGB, Format::R8G8B8A8_SRGB, Format::A8B8G8R8_SRGB_PACK32];
    let output_encodes = graph.image_info(output).is_some_and(|info| srgb.contains(&info.format));
    graph
        .raster("grade")
        .sample(picture, Sampler::LINEAR)
        .named("picture")
        .sample(table, Sampler::LINEAR)
        .named("table")
        .color(output, Load::Overwrite)
        .fullscreen(common.shaders.get("grade.frag").specialized([output_encodes.into()]), |_| ());
}
