//! Draws, dispatches and blits. They are wrapped only so that the spy counts them.

use crate::hook::wrappers;

wrappers! {
    "vkCmdDraw" => |call, real; cmd: usize, vertices: u32, instances: u32, first_vertex: u32, first_instance: u32| {
        real(cmd, vertices, instances, first_vertex, first_instance)
    }
    "vkCmdDrawIndexed" => |call, real; cmd: usize, indices: u32, instances: u32, first_index: u32, offset: i32, first_instance: u32| {
        real(cmd, indices, instances, first_index, offset, first_instance)
    }
    "vkCmdDrawIndirect" | "vkCmdDrawIndexedIndirect" => |call, real; cmd: usize, buffer: u64, offset: u64, count: u32, stride: u32| {
        real(cmd, buffer, offset, count, stride)
    }
    "vkCmdDrawIndirectCount" | "vkCmdDrawIndexedIndirectCount"
    => |call, real; cmd: usize, buffer: u64, offset: u64, counter: u64, counter_offset: u64, most: u32, stride: u32| {
        real(cmd, buffer, offset, counter, counter_offset, most, stride)
    }
    "vkCmdDispatch" => |call, real; cmd: usize, x: u32, y: u32, z: u32| {
        real(cmd, x, y, z)
    }
    "vkCmdDispatchBase" => |call, real; cmd: usize, first_x: u32, first_y: u32, first_z: u32, x: u32, y: u32, z: u32| {
        real(cmd, first_x, first_y, first_z, x, y, z)
    }
    "vkCmdDispatchIndirect" => |call, real; cmd: usize, buffer: u64, offset: u64| {
        real(cmd, buffer, offset)
    }
    "vkCmdBlitImage"
    => |call, real; cmd: usize, from: u64, from_layout: i32, to: u64, to_layout: i32, count: u32, regions: usize, filter: i32| {
        real(cmd, from, from_layout, to, to_layout, count, regions, filter)
    }
    "vkCmdBlitImage2" | "vkCmdBlitImage2KHR" => |call, real; cmd: usize, info: usize| {
        real(cmd, info)
    }
}
