//! What a test asks of the driver, and what the driver has seen. It belongs to the thread, so tests do
//! not disturb each other.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::OnceLock;

use ash::vk;

use crate::{Disguise, Poison};

/// One thread's settings and records.
#[derive(Default)]
pub struct Spy {
    /// The devices to list, each made from the same real one. Empty: the real devices, as they are.
    pub disguises: Vec<Disguise>,
    /// Part of the name of that real device, in lower case.
    pub real_device: String,
    /// What devices that are created from now on put wherever contents are undefined.
    pub poison: Option<Poison>,
    /// From now on, submits and waits answer `ERROR_DEVICE_LOST`.
    pub is_lost: bool,
    /// The size that a surface reports in place of its own.
    pub surface_size: Option<vk::Extent2D>,
    /// What `vkGetPipelineCacheData` gives in place of the driver's own data.
    pub cache_data: Option<Vec<u8>>,
    /// Is told the name of each wrapped function that is about to be called. It must not use the spy.
    pub before_call: Option<Box<dyn FnMut(&'static str)>>,

    /// By the call that made it and its handle: each object that is alive, with its bytes if it is memory.
    pub live: BTreeMap<(&'static str, u64), u64>,
    /// The debug name of each handle that is alive.
    pub names: HashMap<u64, String>,
    /// The labels begun, while this is set.
    pub labels: Option<Vec<String>>,
    /// The pipelines created while this is set. Each keeps its statistics, which needs `pipelineExecutableInfo`.
    pub pipelines: Option<Vec<NewPipeline>>,
    /// The pipelines bound, while this is set.
    pub binds: Option<Vec<u64>>,
    /// The render areas begun, while this is set.
    pub render_areas: Option<Vec<vk::Rect2D>>,
    /// For each barrier call while this is set: how many global and how many image barriers it has.
    pub barrier_calls: Option<Vec<[u32; 2]>>,
    /// A bit for each memory type that has been allocated from.
    pub memory_types: u32,
    /// The images that allocations have been dedicated to.
    pub dedicated_images: Vec<vk::Image>,
    /// The cache that the last pipeline was created through.
    pub pipeline_cache: u64,
    /// The data that the last pipeline cache was created with.
    pub initial_cache_data: Vec<u8>,
    /// The extensions that the last device was created with.
    pub device_extensions: Vec<String>,
    /// The features of the portability subset that it was created with.
    pub portability_features: Option<vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'static>>,
    /// Each present's image, and the semaphore that it waited for.
    pub presents: Vec<(u32, vk::Semaphore)>,
    /// The stages at which submits waited for a semaphore.
    pub wait_stages: Vec<vk::PipelineStageFlags2>,

    pub(crate) lists_portability: bool,
    calls: BTreeMap<&'static str, usize>,
    /// By function: what its next calls answer.
    planned: BTreeMap<&'static str, VecDeque<vk::Result>>,
    /// How many more calls succeed before one fails, and with what.
    countdown: Option<(usize, vk::Result)>,
    failed: Option<&'static str>,
}

/// A pipeline that has been created.
pub struct NewPipeline {
    /// Its handle.
    pub pipeline: vk::Pipeline,
    /// Each stage, with its shader's debug name.
    pub shaders: Vec<(vk::ShaderStageFlags, String)>,
}

static DEFAULT: OnceLock<(Disguise, Option<Poison>)> = OnceLock::new();

thread_local!(static SPY: RefCell<Spy> = RefCell::new(match DEFAULT.get() {
    Some(&(disguise, poison)) => Spy { disguises: vec![disguise], poison, ..Spy::default() },
    None => Spy::default(),
}));

pub(crate) fn set_default(disguise: Disguise, poison: Option<Poison>) {
    DEFAULT.get_or_init(|| (disguise, poison));
}

/// Reads or changes this thread's spy.
pub fn with<T>(look: impl FnOnce(&mut Spy) -> T) -> T {
    SPY.with_borrow_mut(look)
}

/// For each call that makes objects, how many of them are alive, and their bytes.
pub fn census() -> BTreeMap<&'static str, (usize, u64)> {
    let mut census = BTreeMap::<_, (usize, u64)>::new();
    with(|spy| {
        for (&(call, _), bytes) in &spy.live {
            let (count, total) = census.entry(call).or_default();
            (*count, *total) = (*count + 1, *total + bytes);
        }
    });
    census
}

/// How often a wrapped function has been called.
pub fn calls(function: &str) -> usize {
    with(|spy| spy.calls.get(function).copied().unwrap_or(0))
}

/// How often `work` calls each wrapped function. It starts the counts again.
pub fn calls_in<T>(work: impl FnOnce() -> T) -> (T, BTreeMap<&'static str, usize>) {
    with(|spy| spy.calls.clear());
    (work(), with(|spy| std::mem::take(&mut spy.calls)))
}

/// Makes the nth call of `work` that can fail answer `result`. Gives that call's name, if it came to it.
pub fn failing<T>(nth: usize, result: vk::Result, work: impl FnOnce() -> T) -> (T, Option<&'static str>) {
    with(|spy| spy.countdown = Some((nth, result)));
    let outcome = work();
    with(|spy| spy.countdown = None);
    (outcome, with(|spy| spy.failed.take()))
}

/// Makes the next calls of one function answer `result`.
pub fn plan(function: &'static str, result: vk::Result, times: usize) {
    with(|spy| spy.planned.insert(function, vec![result; times].into()));
}

/// Whether some of the answers that were [planned](plan) for a function are still to be given.
pub fn is_pending(function: &str) -> bool {
    with(|spy| spy.planned.get(function).is_some_and(|results| !results.is_empty()))
}

pub(crate) fn count(call: &'static str) {
    with(|spy| {
        *spy.calls.entry(call).or_default() += 1;
        spy.before_call.iter_mut().for_each(|tell| tell(call));
    });
}

/// What a call must answer in place of its own result, if anything.
pub(crate) fn fault(call: &'static str) -> Option<vk::Result> {
    with(|spy| {
        spy.planned.get_mut(call).and_then(VecDeque::pop_front).or_else(|| {
            let (left, result) = spy.countdown.take()?;
            spy.countdown = left.checked_sub(1).map(|left| (left, result));
            spy.failed = (left == 0).then_some(call);
            (left == 0).then_some(result)
        })
    })
}

/// Makes an object unless the call must fail, and notes it as alive.
///
/// # Safety
/// `create` must write a handle to `handle` when it succeeds.
pub(crate) unsafe fn make(
    call: &'static str,
    handle: *mut u64,
    bytes: u64,
    create: impl FnOnce() -> vk::Result,
) -> vk::Result {
    let result = fault(call).unwrap_or_else(create);
    if result == vk::Result::SUCCESS {
        // SAFETY: passed on to the caller.
        with(|spy| spy.live.insert((call, unsafe { *handle }), bytes));
    }
    result
}

/// Notes that `call`, a `vkDestroy...` or `vkFreeMemory`, has ended an object.
pub(crate) fn forget(call: &str, handle: u64) {
    let is_maker = |maker: &&str| match call {
        "vkFreeMemory" => *maker == "vkAllocateMemory",
        "vkDestroyPipeline" => maker.ends_with("Pipelines"),
        _ => maker.strip_prefix("vkCreate") == call.strip_prefix("vkDestroy"),
    };
    with(|spy| {
        crate::wrap::names().filter(is_maker).for_each(|maker| _ = spy.live.remove(&(maker, handle)));
        spy.names.remove(&handle);
    });
}
