//! Chains of tiny blits in vk-graph, built in each frame and replayed, beside glowgraph's.

#[path = "../../../blits/mod.rs"]
mod blits;

use std::error::Error;
use std::process::ExitCode;
use std::sync::Arc;

use blits::{Chain, Compiled, Contender, FORMAT, SIZE, race};
use glowgraph::vk;
use vk_graph::Graph;
use vk_graph::driver::device::{Device, DeviceInfo};
use vk_graph::driver::fence::Fence;
use vk_graph::driver::image::{Image, ImageInfo};
use vk_graph::pool::hash::HashPool;
use vk_graph::stream::CommandStream;

const LEAST_SPEED_UP: f64 = 3.0;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let (gpu, device) = (blits::open()?, Device::create(DeviceInfo::default())?);
    if device.physical.properties_v1_0.device_name != gpu.name() {
        return Err("the two libraries chose different devices; leave one with VK_ICD_FILENAMES".into());
    }
    println!("Recording and submitting on {}, in microseconds (target: {LEAST_SPEED_UP} or more)", gpu.name());
    println!("blits  images  glowgraph  vk-graph  ratio  replayed  ratio");
    let mut worst = f64::INFINITY;
    for chain in Chain::all() {
        let (mut built, mut replayed) = (Peer::new(&device, chain)?, Peer::new(&device, chain)?.replayed()?);
        let [ours, built, replayed] = race(chain, [&mut Compiled::new(&gpu, chain)?, &mut built, &mut replayed]);
        let (Chain { blits, images, .. }, ratio) = (chain, built / ours);
        println!(
            "{blits:5}  {images:6}  {ours:9.1}  {built:8.1}  {ratio:5.2}  {replayed:8.1}  {:5.2}",
            replayed / ours
        );
        worst = worst.min(ratio);
    }
    Ok(if worst >= LEAST_SPEED_UP { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The images are made once, so that no frame pays for leasing them.
struct Peer {
    /// Dropping it frees what its frame held.
    in_flight: Option<Fence>,
    stream: Option<CommandStream<()>>,
    chain: Chain,
    images: Vec<Arc<Image>>,
    pool: HashPool,
    device: Device,
}

/// A graph and a stream have the same methods, but no trait in common.
macro_rules! declare {
    ($graph:expr, $peer:expr) => {{
        let nodes: Vec<_> = $peer.images.iter().map(|image| $graph.bind_resource(image)).collect();
        $graph.clear_color_image(nodes[0], [0.0f32; 4]);
        for (source, target) in $peer.chain.steps() {
            $graph.blit_image(nodes[source], nodes[target], vk::Filter::NEAREST);
        }
    }};
}

impl Peer {
    fn new(device: &Device, chain: Chain) -> Result<Self, Box<dyn Error>> {
        let usage = vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST;
        let info = ImageInfo::image_2d(SIZE.width, SIZE.height, FORMAT, usage);
        let images = (0..chain.images).map(|_| Image::create(device, info).map(Arc::new)).collect::<Result<_, _>>()?;
        Ok(Self { in_flight: None, stream: None, chain, images, pool: HashPool::new(device), device: device.clone() })
    }

    fn replayed(mut self) -> Result<Self, Box<dyn Error>> {
        self.stream = Some(CommandStream::prepare(&mut self.pool, |stream| declare!(stream, self))?);
        Ok(self)
    }
}

impl Contender for Peer {
    fn frame(&mut self) {
        self.in_flight = None;
        let mut graph = Graph::new();
        match &self.stream {
            Some(stream) => _ = graph.insert_cmd_stream(stream).finish(),
            None => declare!(graph, self),
        }
        self.in_flight = Some(graph.finalize().queue_submit(&mut self.pool, 0, 0).unwrap());
    }

    fn wait(&mut self) {
        Device::wait_idle(&self.device).unwrap();
    }
}
