//! The mouse over the picture: orbit, pan, zoom, and the line of the split.

use egui::{CursorIcon, Event, MouseWheelUnit, Order, PointerButton, Pos2, Rect};
use glam::{Vec2, Vec3};

use crate::scene::{Orbit, Projection};
use crate::viewer::subject::Eye;
use crate::viewer::{Viewer, Viewpoint};

/// How near to the line of the split, in points, the mouse takes hold of it.
const GRIP: f32 = 8.0;
const POINTS_PER_NOTCH: f32 = 50.0;

#[derive(Clone, Copy, PartialEq)]
enum Drag {
    Turn,
    Pan,
    Split,
}

#[derive(Default)]
pub struct Pointer {
    position: Pos2,
    drag: Option<Drag>,
}

impl Pointer {
    pub fn steer(
        &mut self,
        context: &egui::Context,
        view: Rect,
        eye: Eye,
        viewer: &mut Viewer,
        split: &mut Option<f32>,
    ) {
        let is_over_picture = |at: Pos2| {
            view.contains(at) && context.layer_id_at(at).is_none_or(|layer| layer.order == Order::Background)
        };
        let is_on_line = |at: Pos2, split: Option<f32>| {
            split.is_some_and(|share| (at.x - share * view.width()).abs() < GRIP) && is_over_picture(at)
        };
        for event in context.input(|input| input.events.clone()) {
            match event {
                Event::PointerButton { pressed: false, .. } => self.drag = None,
                Event::PointerButton { pos, button, modifiers, .. } if is_over_picture(pos) => {
                    self.position = pos;
                    self.drag = Some(match button {
                        PointerButton::Primary if is_on_line(pos, *split) => Drag::Split,
                        PointerButton::Primary if !modifiers.shift => Drag::Turn,
                        _ => Drag::Pan,
                    });
                }
                Event::PointerMoved(to) => {
                    let moved = (to - std::mem::replace(&mut self.position, to)) / view.height().max(1.0);
                    let moved = Vec2::new(moved.x, moved.y);
                    match self.drag.filter(|_| moved != Vec2::ZERO) {
                        Some(Drag::Turn) => change_orbit(viewer, eye, |orbit| orbit.turn(moved)),
                        Some(Drag::Pan) => change_orbit(viewer, eye, |orbit| orbit.pan(moved)),
                        Some(Drag::Split) => *split = split.map(|_| (to.x / view.width().max(1.0)).clamp(0.0, 1.0)),
                        None => {}
                    }
                }
                Event::MouseWheel { unit, delta, .. } if is_over_picture(self.position) => {
                    let notches = if unit == MouseWheelUnit::Point { delta.y / POINTS_PER_NOTCH } else { delta.y };
                    change_orbit(viewer, eye, |orbit| orbit.zoom(notches));
                }
                Event::Zoom(factor) if is_over_picture(self.position) => {
                    change_orbit(viewer, eye, |orbit| orbit.zoom(10.0 * (factor - 1.0)));
                }
                _ => {}
            }
        }
        if self.drag.map_or(is_on_line(self.position, *split), |drag| drag == Drag::Split) {
            context.set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
    }
}

/// Takes out the events that must wait for the next frame. A slider sees only the state of the
/// button in each frame, and on a slow device a whole click or drag can fall between two.
pub fn hold_back(events: &mut Vec<Event>) -> Vec<Event> {
    let end = events.iter().enumerate().find_map(|(index, event)| match event {
        Event::PointerButton { pressed: true, .. } => Some(index + 1),
        Event::PointerButton { .. } => Some(index.max(1)),
        _ => None,
    });
    events.split_off(end.unwrap_or(events.len()))
}

fn change_orbit(viewer: &mut Viewer, eye: Eye, change: impl FnOnce(&mut Orbit)) {
    let mut orbit = match (&viewer.viewpoint, eye) {
        (&Viewpoint::Orbit(orbit), _) | (_, Eye::Orbit(orbit)) => orbit,
        _ => orbit_from_camera(viewer, eye),
    };
    change(&mut orbit);
    viewer.viewpoint = Viewpoint::Orbit(orbit);
}

/// An orbit that starts where a camera of the scene stands, round a point as far off as the scene's middle.
fn orbit_from_camera(viewer: &Viewer, eye: Eye) -> Orbit {
    let pose = viewer.scene.pose(viewer.time);
    let camera = eye.camera(&pose);
    let back = camera.rotation * Vec3::Z;
    let distance = pose.bounds().map_or(1.0, |bounds| bounds.center().distance(camera.position).max(1e-3));
    let mut orbit = Orbit::new(camera.position - back * distance, distance);
    (orbit.yaw, orbit.pitch) = (back.x.atan2(back.z), back.y.clamp(-1.0, 1.0).asin());
    orbit.fov_y = match camera.projection {
        Projection::Perspective { fov_y, .. } => fov_y,
        Projection::Orthographic { half_height, .. } => 2.0 * (half_height.abs() / distance).atan(),
    };
    orbit
}
