//! A chain of tiny blits, and the timing of whatever records it. The vk-graph peer shares this file.

use std::time::Instant;

use glowgraph::frame::{Frame, FrameGraph, Runner};
use glowgraph::gpu::{Gpu, GpuOptions};
use glowgraph::graph::{ClearValue, ImageDesc};
use glowgraph::{Result, vk};

pub const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub const SIZE: vk::Extent2D = vk::Extent2D { width: 4, height: 4 };

/// A clear of image 0, then blits from each image to the next, round and round.
#[derive(Clone, Copy)]
pub struct Chain {
    pub blits: usize,
    pub images: usize,
    /// If there are any, every second blit is followed by one back again, behind each switch in turn.
    /// The switches are the bits of the frame's number, so they change in every frame.
    pub switches: usize,
}

impl Chain {
    /// Each length, with an image for each blit and with two images in all.
    pub fn all() -> impl Iterator<Item = Self> {
        [20, 200, 2000].into_iter().flat_map(|blits| [blits + 1, 2].map(|images| Self { blits, images, switches: 0 }))
    }

    /// The switch of the blit that goes back after the nth.
    pub fn switch_after(self, nth: usize) -> Option<usize> {
        (self.switches > 0 && nth.is_multiple_of(2)).then(|| nth / 2 % self.switches)
    }

    /// The source and the target of each blit.
    pub fn steps(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.blits).map(move |nth| (nth % self.images, (nth + 1) % self.images))
    }
}

/// One way of drawing a chain.
pub trait Contender {
    /// Does all that the CPU must for one frame, from freeing an earlier one to submitting this one.
    fn frame(&mut self);
    /// Waits for the device. This is not timed.
    fn wait(&mut self);
}

/// The median microseconds of each contender's frames. They take turns, so that noise hits all alike.
pub fn race<const N: usize>(chain: Chain, mut contenders: [&mut dyn Contender; N]) -> [f64; N] {
    /// One turn of a long chain can take three times as long as the next, so a steady median needs many.
    const TURNS: usize = 200;
    /// The first frames of a turn find the caches full of another contender.
    const WARM_UP: usize = 3;
    let mut times = [(); N].map(|()| Vec::new());
    for _ in 0..TURNS {
        for (contender, times) in contenders.iter_mut().zip(&mut times) {
            for nth in 0..WARM_UP + (2000 / chain.blits).max(5) {
                let start = Instant::now();
                contender.frame();
                times.extend((nth >= WARM_UP).then(|| start.elapsed().as_secs_f64() * 1e6));
                contender.wait();
            }
        }
    }
    times.map(median)
}

pub fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// A device without debug labels, which the other contenders do not write either.
pub fn open() -> Result<Gpu> {
    let mut options = GpuOptions::default();
    options.labels = false;
    Gpu::new(&options)
}

pub fn wait_idle(gpu: &Gpu) {
    // SAFETY: the queue is locked.
    unsafe { gpu.device().queue_wait_idle(*gpu.queue().unwrap()) }.unwrap();
}

/// The chain as a compiled frame.
pub struct Compiled {
    frame: Frame<u32>,
    count: u32,
    runner: Runner,
    gpu: Gpu,
}

impl Compiled {
    pub fn new(gpu: &Gpu, chain: Chain) -> Result<Self> {
        let mut graph = FrameGraph::new(SIZE);
        let images: Vec<_> = (0..chain.images).map(|_| graph.image("image", ImageDesc::color(FORMAT))).collect();
        graph.transfer("clear").clear(images[0], ClearValue::ZERO);
        let switch = |bit| graph.switch_if("switch", move |count: &u32| count >> bit & 1 == 1);
        let switches: Vec<_> = (0..chain.switches).map(switch).collect();
        for (nth, (source, target)) in chain.steps().enumerate() {
            graph.transfer("blit").blit(images[source], images[target], vk::Filter::NEAREST).pin();
            if let Some(switch) = chain.switch_after(nth) {
                graph
                    .transfer("back")
                    .when(switches[switch])
                    .blit(images[target], images[source], vk::Filter::NEAREST)
                    .pin();
            }
        }
        let frame = graph.compile(gpu)?.build(gpu)?;
        let all_off = frame.plan().with_switches(&vec![false; chain.switches]);
        assert_eq!((all_off.passes.len(), all_off.barriers().count()), (chain.blits + 1, 2 * chain.blits + 1));
        // With every switch on too, it records what the hand-written chain does, and at most one flush more.
        let (all_on, backs) = (frame.plan().with_switches(&[]), if chain.switches > 0 { chain.blits / 2 } else { 0 });
        let flushes = all_on.barriers().filter(|barrier| barrier.flushes_alias).count();
        assert_eq!(all_on.barriers().count(), 2 * chain.blits + 1 + backs);
        assert!(chain.images == 2 || (backs..=backs + 1).contains(&flushes), "{flushes}");
        Ok(Self { frame, count: 0, runner: Runner::new(gpu)?, gpu: gpu.clone() })
    }
}

impl Contender for Compiled {
    fn frame(&mut self) {
        self.count += 1;
        self.runner.submit(&mut self.frame, &self.count).unwrap();
    }

    fn wait(&mut self) {
        wait_idle(&self.gpu);
    }
}
