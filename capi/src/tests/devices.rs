//! The caller's device: what it is created with, its functions, and its failures.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;

use glowgraph::bloom::Technique;
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::ImageInfo;
use glowgraph::vk::{self, Handle, StructureType};

use super::common::{extent, options, with_gpu, with_gpu_options};
use super::engine::{self, Engine, View};
use super::rig::*;
use super::spy::{self, Disguise};

thread_local! {
    static ASKED: RefCell<BTreeSet<String>> = RefCell::default();
    static HIDDEN: RefCell<BTreeSet<String>> = RefCell::default();
    static FIND_ON_DEVICE: RefCell<vk::PFN_vkVoidFunction> = RefCell::default();
}

unsafe fn is_shown(name: *const c_char) -> bool {
    let name = unsafe { CStr::from_ptr(name) }.to_str().unwrap();
    ASKED.with_borrow_mut(|asked| asked.insert(name.into()));
    HIDDEN.with_borrow(|hidden| !hidden.contains(name))
}

unsafe extern "system" fn find_on_device(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let find: vk::PFN_vkGetDeviceProcAddr = unsafe { transmute(FIND_ON_DEVICE.with_borrow(|find| *find)?) };
    unsafe { find(device, name).filter(|_| is_shown(name)) }
}

/// `vkGetInstanceProcAddr`, without the functions in `HIDDEN`.
unsafe extern "system" fn find_on_instance(instance: vk::Instance, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let found = unsafe { loader()(instance, name).filter(|_| is_shown(name)) }?;
    if unsafe { CStr::from_ptr(name) } != c"vkGetDeviceProcAddr" {
        return Some(found);
    }
    FIND_ON_DEVICE.set(Some(found));
    unsafe { transmute::<vk::PFN_vkGetDeviceProcAddr, vk::PFN_vkVoidFunction>(find_on_device) }
}

#[test]
fn each_missing_function_is_an_error_or_is_never_called() {
    for (api_version, suffix) in [(vk::API_VERSION_1_3, ""), (vk::API_VERSION_1_2, "KHR")] {
        let mut options = options();
        options.max_api_version = api_version;
        with_gpu_options(&options, |gpu| {
            let info =
                glowgraph_context_info { get_instance_proc_addr: Some(find_on_instance), labels: 1, ..info(gpu) };
            HIDDEN.take();
            drop(Recorder::new(&info));
            let (needed, unused): (BTreeSet<_>, _) = ASKED.take().into_iter().partition(|name| {
                HIDDEN.set([name.clone()].into());
                let mut context = std::ptr::null_mut();
                let result = unsafe { glowgraph_context_create(&info, &mut context) };
                succeeds(unsafe { glowgraph_context_destroy(context) });
                if result != GLOWGRAPH_SUCCESS {
                    fails(result, GLOWGRAPH_ERROR_MISSING_FUNCTION, "vkGet");
                    assert!(last_error().contains(&format!("ProcAddr gave null for {name}")), "{}", last_error());
                }
                result != GLOWGRAPH_SUCCESS
            });
            let rendering = format!("vkCmdBeginRendering{suffix}");
            for name in ["vkGetDeviceProcAddr", "vkCmdDraw", &rendering, "vkSetDebugUtilsObjectNameEXT"] {
                assert!(needed.contains(name), "{name}");
            }

            // A call of any of these would abort the test.
            HIDDEN.set(unused);
            let recorder = Recorder::new(&info);
            for &technique in Technique::ALL {
                let settings = glowgraph_settings::of(&engine::settings(technique));
                recorder.picture(gpu, &glowgraph_settings { streaks: 1, ghosts: 1, ..settings });
            }
        });
    }
}

fn query(info: &glowgraph_context_info, needs: &mut glowgraph_requirements) -> glowgraph_result {
    let glowgraph_context_info { get_instance_proc_addr, instance, physical_device, api_version, .. } = *info;
    unsafe { glowgraph_requirements_query(needs, get_instance_proc_addr, instance, physical_device, api_version) }
}

#[test]
fn the_requirements_follow_the_version_and_name_what_is_lacking() {
    let extensions = |info: &glowgraph_context_info| {
        let mut needs = blank();
        succeeds(query(info, &mut needs));
        let names = needs.extensions[..needs.extension_count as usize].iter();
        names.map(|&name| unsafe { CStr::from_ptr(name) }).collect::<Vec<_>>()
    };
    spy::with_gpu(&options(), |gpu| {
        let of_version = |api_version| glowgraph_context_info { api_version, ..spied_info(gpu) };
        assert!(extensions(&of_version(vk::API_VERSION_1_3)).is_empty());
        assert_eq!(
            extensions(&of_version(vk::API_VERSION_1_2)),
            [vk::KHR_DYNAMIC_RENDERING_NAME, vk::KHR_SYNCHRONIZATION2_NAME]
        );
        let too_old = "`api_version` is 1.1, and the bloom needs VK_API_VERSION_1_2 or later";
        fails(query(&of_version(vk::API_VERSION_1_1), &mut blank()), GLOWGRAPH_ERROR_UNSUPPORTED, too_old);
        fails(refuse(&of_version(vk::API_VERSION_1_1)), GLOWGRAPH_ERROR_UNSUPPORTED, too_old);
        let no_queue = format!("{} lacks graphics and compute in queue family 99", gpu.name());
        fails(
            refuse(&glowgraph_context_info { queue_family: 99, ..spied_info(gpu) }),
            GLOWGRAPH_ERROR_UNSUPPORTED,
            &no_queue,
        );
    });
    let poor = Disguise { lacks_extension: |name| name == vk::KHR_SYNCHRONIZATION2_NAME, ..Disguise::NONE };
    spy::with_strict_gpu(poor, None, |gpu| {
        let info = glowgraph_context_info { api_version: vk::API_VERSION_1_2, ..spied_info(gpu) };
        let cause = format!("{} lacks VK_KHR_synchronization2", gpu.name());
        fails(query(&info, &mut blank()), GLOWGRAPH_ERROR_UNSUPPORTED, &cause);
    });
}

#[test]
fn features_join_a_chain_once() {
    const RENDERING: StructureType = StructureType::PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES;
    const SYNCHRONIZATION: StructureType = StructureType::PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES;
    let mut queried = blank();
    with_gpu(|gpu| succeeds(query(&info(gpu), &mut queried)));
    let kinds_in = |chain: *const c_void| {
        let first = unsafe { chain.cast::<vk::BaseInStructure<'_>>().as_ref() };
        let links = std::iter::successors(first, |link| unsafe { link.p_next.as_ref() });
        links.take(9).map(|link| link.s_type).collect::<Vec<_>>()
    };
    let chain_after = |theirs: *const c_void| {
        let (mut needs, mut info) = (queried, vk::DeviceCreateInfo { p_next: theirs, ..Default::default() });
        // The second call finds what the first has linked.
        let [result, _] = [(); 2].map(|()| unsafe { glowgraph_requirements_enable_features(&mut needs, &mut info) });
        let (mut again, mut chain) = (queried, theirs.cast_mut());
        assert_eq!(unsafe { glowgraph_requirements_chain_features(&mut again, &mut chain) }, result);
        assert_eq!(kinds_in(chain), kinds_in(info.p_next));
        (result, kinds_in(chain))
    };
    let other = vk::PhysicalDeviceVulkan12Features::default();
    let own = vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
    let half = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true);
    let all = half.synchronization2(true);
    for (theirs, expected) in [
        (std::ptr::null(), vec![SYNCHRONIZATION, RENDERING]),
        ((&raw const other).cast(), vec![SYNCHRONIZATION, RENDERING, other.s_type]),
        ((&raw const own).cast(), vec![RENDERING, SYNCHRONIZATION]),
        ((&raw const all).cast(), vec![all.s_type]),
    ] {
        assert_eq!(chain_after(theirs), (GLOWGRAPH_SUCCESS, expected));
    }
    let (result, chain) = chain_after((&raw const half).cast());
    let cause = "set `synchronization2` to VK_TRUE in your VkPhysicalDeviceVulkan13Features";
    fails(result, GLOWGRAPH_ERROR_INVALID_VALUE, cause);
    assert_eq!(chain, [half.s_type]);

    let unqueried = unsafe { glowgraph_requirements_enable_features(&mut blank(), &mut Default::default()) };
    fails(unqueried, GLOWGRAPH_ERROR_INVALID_VALUE, "`requirements` has not been filled in");
    let untyped = unsafe { glowgraph_requirements_enable_features(&mut queried, &mut std::mem::zeroed()) };
    fails(untyped, GLOWGRAPH_ERROR_INVALID_VALUE, "`create_info->sType` is not");
}

fn stereo(gpu: &Gpu, one_eye: glowgraph_image, usage: vk::ImageUsageFlags) -> (Image, glowgraph_image) {
    let mut info = ImageInfo::new(one_eye.format, extent(48, 32));
    info.layers = 2;
    let image = Image::new(gpu, "both eyes", info, usage).unwrap();
    let lent = glowgraph_image { image: image.raw(), view: image.view(), layers: 2, ..one_eye };
    (image, lent)
}

#[test]
fn the_cache_the_labels_and_multiview_are_passed_on() {
    spy::with_gpu(&options(), |gpu| {
        let pipeline_cache = unsafe { gpu.device().create_pipeline_cache(&Default::default(), None) }.unwrap();
        for (labels, pipeline_cache) in [(0, vk::PipelineCache::null()), (1, pipeline_cache)] {
            let view = View::new(gpu, 48, 32);
            let recorder = Recorder::new(&glowgraph_context_info { labels, pipeline_cache, ..spied_info(gpu) });
            spy::with(|spy| spy.labels = Some(Vec::new()));
            succeeds(recorder.draw(&mut Engine::new(gpu), &defaults(), &Lent::of(&view).images()));
            let (cache, begun) = spy::with(|spy| (spy.pipeline_cache, spy.labels.take().unwrap()));
            assert_eq!((cache, begun.contains(&"bloom composite".into())), (pipeline_cache.as_raw(), labels == 1));
        }
        unsafe { gpu.device().destroy_pipeline_cache(pipeline_cache, None) };

        let one_eye = Lent::of(&View::new(gpu, 48, 32));
        let (_scene, scene) = stereo(gpu, one_eye.scene, vk::ImageUsageFlags::SAMPLED);
        let (_target, target) = stereo(gpu, one_eye.target, vk::ImageUsageFlags::COLOR_ATTACHMENT);
        let prepare = |multiview| {
            let recorder = Recorder::new(&glowgraph_context_info { multiview, ..spied_info(gpu) });
            recorder.prepare(&defaults(), &Lent { scene, target }.images())
        };
        succeeds(prepare(1));
        fails(prepare(0), GLOWGRAPH_ERROR_UNSUPPORTED, &format!("{} lacks the feature multiview", gpu.name()));
    });
}

#[test]
fn a_failure_of_vulkan_has_its_code_and_leaks_nothing() {
    spy::with_gpu(&options(), |gpu| {
        let (view, recorder) = (View::new(gpu, 48, 32), Recorder::new(&spied_info(gpu)));
        for (result, code, cause) in [
            (
                vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
                GLOWGRAPH_ERROR_OUT_OF_MEMORY,
                "out of memory in vkCreateGraphics",
            ),
            (vk::Result::ERROR_DEVICE_LOST, GLOWGRAPH_ERROR_DEVICE_LOST, "the device was lost in vkCreateGraphics"),
            (vk::Result::ERROR_UNKNOWN, GLOWGRAPH_ERROR_VULKAN, "vkCreateGraphicsPipelines failed with ERROR_UNKNOWN"),
        ] {
            spy::plan("vkCreateGraphicsPipelines", result, 1);
            fails(recorder.prepare(&defaults(), &Lent::of(&view).images()), code, cause);
        }
        recorder.picture(gpu, &defaults());
    });
}
