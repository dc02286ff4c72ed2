//! The swapchain and the viewer in real windows. Each test starts an X server of its own.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
mod display;
mod faults;
#[path = "../cli/lamp.rs"]
mod lamp;
mod swapchain;
mod user;
mod viewer;
