//! Places the boxes and routes the arrows, with the crate `graphlay`. No other file knows of it.

use std::panic::{self, UnwindSafe};

use graphlay::{Edge, Effort, Graph, GraphBuilder, LayoutError, LayoutOptions, NodeId, PortSides};

use super::figure::{Arrow, Figure, Kind};
use super::geometry::{Point, Rect, Size};
use super::render::{self, MARGIN};
use crate::inspect::graph::GraphError;
use crate::limits;

/// The room that each arrow needs on the side of a box.
const PORT_GAP: f64 = 10.0;

/// Where a figure's parts go, in the figure's order.
pub(super) struct Layout {
    /// The size of the whole, with a margin.
    pub size: Size,
    pub boxes: Vec<Rect>,
    pub routes: Vec<Route>,
    /// How many rows of boxes the arrows pass, in all.
    pub waypoints: usize,
}

pub(super) struct Route {
    /// The ends and corners, from the arrow's tail to its tip.
    pub points: Vec<Point>,
    pub label_centre: Option<Point>,
}

pub(super) fn arrange(figure: &Figure) -> Result<Layout, GraphError> {
    let graph = graph(figure);
    let layout = guarded(|| graphlay::layout(&graph, &options()))?;
    let labels =
        graph.edges.iter().zip(&layout.edges).filter_map(|(edge, route)| route.label_anchor.zip(edge.label_size));
    let bounds = labels.fold(layout.bounds, |bounds, (at, size)| bounds.union(graphlay::Rect::from_center(at, size)));
    let moved =
        |point: graphlay::Point| Point { x: point.x - bounds.min.x + MARGIN, y: point.y - bounds.min.y + MARGIN };
    let boxes = layout.nodes.iter().map(|node| Rect {
        corner: moved(graphlay::Rect::from_center(node.center, node.size).min),
        size: Size { width: node.size.width, height: node.size.height },
    });
    let routes = layout.edges.iter().map(|route| Route {
        points: route.points.iter().copied().map(moved).collect(),
        label_centre: route.label_anchor.map(moved),
    });
    Ok(Layout {
        size: Size { width: bounds.width() + 2.0 * MARGIN, height: bounds.height() + 2.0 * MARGIN },
        boxes: boxes.collect(),
        routes: routes.collect(),
        waypoints: layout.stats.dummy_count as usize,
    })
}

/// A fault in the crate is to cost one picture, not the whole page.
fn guarded<T>(lay_out: impl FnOnce() -> Result<T, LayoutError> + UnwindSafe) -> Result<T, GraphError> {
    match panic::catch_unwind(lay_out) {
        Ok(Ok(layout)) => Ok(layout),
        Ok(Err(LayoutError::TooLarge { .. })) => Err(GraphError::TooLargeToDraw),
        _ => Err(GraphError::LayoutFailed),
    }
}

fn graph(figure: &Figure) -> Graph {
    let mut arrows_above = vec![0_u32; figure.nodes.len()];
    let mut arrows_below = arrows_above.clone();
    for arrow in &figure.arrows {
        let (upper, lower) = if arrow.is_back { (arrow.to, arrow.from) } else { (arrow.from, arrow.to) };
        arrows_below[upper] += 1;
        arrows_above[lower] += 1;
    }
    let mut graph = GraphBuilder::new();
    for (position, node) in figure.nodes.iter().enumerate() {
        let Size { width, height } = render::node_size(node);
        let ports = arrows_above[position].max(arrows_below[position]);
        graph.add_box(graphlay::Size::new(width.max(f64::from(ports + 1) * PORT_GAP), height));
    }
    for arrow in &figure.arrows {
        graph.add_edge(Edge {
            weight: weight(arrow),
            label_size: arrow.label.map(render::label_size).map(|size| graphlay::Size::new(size.width, size.height)),
            reverse_for_ranking: arrow.is_back && arrow.from != arrow.to,
            ..Edge::new(NodeId(arrow.from as u32), NodeId(arrow.to as u32))
        });
    }
    let mut graph = graph.build();
    // The way back is easier to see if it may use the side of a box.
    for end in figure.arrows.iter().filter(|arrow| arrow.is_back).flat_map(|arrow| [arrow.from, arrow.to]) {
        graph.nodes[end].port_sides = Some(PortSides::LongEdgesAny);
    }
    graph
}

/// A heavier arrow is drawn shorter and straighter, so the code reads downwards in its own order where it can.
fn weight(arrow: &Arrow) -> f64 {
    match arrow.kind {
        Kind::Handler(_) | Kind::Loop => 1.0,
        Kind::Case => 2.0,
        _ if arrow.to == arrow.from + 1 => 4.0,
        _ => 2.0,
    }
}

fn options() -> LayoutOptions {
    let mut options = LayoutOptions::process_map();
    options.effort = Effort::Fast;
    options.limits.max_dummies = Some(limits::DRAWN_WAYPOINTS);
    options.spacing.layer_gap = 38.0;
    options.spacing.node_gap = 28.0;
    options.spacing.dummy_gap = 16.0;
    options.spacing.edge_label_margin = 28.0;
    options.spacing.port_gap = PORT_GAP;
    options.spacing.port_stroke_clear = 8.0;
    options.routing.bundle_parallel = false;
    // This pass takes cubic time in the arrows of one box, and a box is made wide enough to do without it.
    options.tuning.routing.port_relax_rounds = 0;
    options
}

/// No class is known to make the layout fail, so these give the crate what no figure does.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_graph_that_the_crate_refuses_is_a_failed_layout() {
        let mut graph = GraphBuilder::new();
        graph.add_box(graphlay::Size::new(f64::NAN, 1.0));
        let graph = graph.build();
        assert_eq!(guarded(|| graphlay::layout(&graph, &options())).err(), Some(GraphError::LayoutFailed));
    }

    #[test]
    fn a_panic_in_the_crate_is_a_failed_layout() {
        assert_eq!(guarded::<()>(|| panic!("a bug")), Err(GraphError::LayoutFailed));
    }
}
