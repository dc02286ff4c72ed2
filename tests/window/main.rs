//! The swapchain and the viewer in real windows. Each test starts a display server of its own.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
mod deferred;
mod display;
#[path = "../common/example.rs"]
mod example;
#[path = "../cli/lamp.rs"]
mod lamp;
mod lesson;
mod spaceship;
mod swapchain;
mod user;
mod viewer;
mod wayland;
