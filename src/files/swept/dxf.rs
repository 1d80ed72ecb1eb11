//! A swept path as a DXF drawing in metres, with a layer for the envelope and one for each track.

use std::io;

use dxf::entities::{Entity, EntityType, Polyline, Vertex};
use dxf::enums::AcadVersion;
use dxf::tables::{Layer, ViewPort};
use dxf::{Color, Drawing, Point};

use super::path::SweptPath;
use crate::geometry::{Aabb, Vec2};

/// The comment with which every file begins, by which an earlier one is recognised.
pub const SIGNATURE: &str = "999\r\nkinoweld\r\n";

/// AutoCAD's colour indices: red, and then green, blue and so on for the tracks.
const ENVELOPE_COLOUR: u8 = 1;
const TRACK_COLOURS: [u8; 6] = [3, 5, 6, 4, 30, 8];

/// The layers of a fleet's members begin with their numbers.
pub fn write(paths: &[SweptPath]) -> io::Result<Vec<u8>> {
    let mut drawing = Drawing::new();
    // Later releases could state the unit, but AutoCAD wants handles on their tables, which the crate leaves out.
    (drawing.header.version, drawing.header.handles_enabled) = (AcadVersion::R12, false);
    for swept in paths {
        let prefix = swept.member.map(|member| format!("MEMBER_{member}_")).unwrap_or_default();
        add_layer(
            &mut drawing,
            &format!("{prefix}SWEPT_ENVELOPE"),
            ENVELOPE_COLOUR,
            swept.envelope.iter().flatten(),
            true,
        );
        for ((axle, points), colour) in swept.tracks.iter().zip(TRACK_COLOURS.into_iter().cycle()) {
            add_layer(&mut drawing, &format!("{prefix}TRACK_{}", axle.to_uppercase()), colour, [points], false);
        }
    }
    let rings = paths.iter().flat_map(|swept| &swept.envelope).flatten();
    open_on(&mut drawing, &Aabb::around(rings.flatten().map(|&point| Vec2::from(point))));
    let mut file = Vec::new();
    drawing.save(&mut file).map_err(|error| io::Error::other(error.to_string()))?;
    Ok((SIGNATURE.to_owned() + &without_later_groups(&String::from_utf8_lossy(&file))).into_bytes())
}

/// The crate writes subclass markers, of code 100, which came with release 13 and which readers misread in a file of 12.
fn without_later_groups(file: &str) -> String {
    let lines: Vec<&str> = file.split_inclusive('\n').collect();
    lines.chunks(2).filter(|group| group[0].trim() != "100").flatten().copied().collect()
}

fn add_layer<'a>(
    drawing: &mut Drawing,
    name: &str,
    colour: u8,
    lines: impl IntoIterator<Item = &'a Vec<[f64; 2]>>,
    is_closed: bool,
) {
    drawing.add_layer(Layer { name: name.into(), color: Color::from_index(colour), ..Layer::default() });
    for points in lines {
        let mut line = Polyline::default();
        points.iter().for_each(|&[x, y]| line.add_vertex(drawing, Vertex::new(Point::new(x, y, 0.0))));
        line.set_is_closed(is_closed);
        let mut entity = Entity::new(EntityType::Polyline(line));
        entity.common.layer = name.into();
        drawing.add_entity(entity);
    }
}

/// Or a site in survey coordinates would open as an empty view of the origin.
fn open_on(drawing: &mut Drawing, extent: &Aabb) {
    let point = |at: Vec2| Point::new(at.x, at.y, 0.0);
    drawing.header.minimum_drawing_extents = point(extent.min);
    drawing.header.maximum_drawing_extents = point(extent.max);
    let (view_center, view_height) = (point(extent.centre()), 1.1 * extent.size().max());
    while drawing.remove_view_port(0).is_some() {}
    drawing.add_view_port(ViewPort { name: "*ACTIVE".into(), view_center, view_height, ..ViewPort::default() });
}
