use std::sync::Arc;

use super::Answer::{AtLeast, Infeasible, Optimal, Unknown};
use super::*;

const FREE: Query = Query {
    prefix: &[],
    banned: &[],
    cutoff: f64::INFINITY,
};

/// Two parallel arcs from 0 to 1, a free cycle 1-2-1, and one arc from 1 to the target 3.
fn solve(max: f64, query: Query, seconds: f64) -> Answer {
    let graph = Graph::new(4, vec![0, 0, 1, 2, 1], vec![1, 1, 2, 1, 3]);
    let problem = Problem::new(graph, 0, 3, vec![0.5, 0.1, 0.0, 0.0, 0.2], max);
    let call = Arc::new(());
    Search::new(&problem, &[1.0, 4.0, 0.0, 0.0, 1.0]).solve(&query, &Budget::new(seconds, &call))
}

#[test]
fn the_bound_picks_among_parallel_arcs_within_the_tolerance() {
    assert_eq!(solve(0.7, FREE, 60.0), Optimal(vec![0, 4]));
    assert_eq!(solve(0.3, FREE, 60.0), Optimal(vec![1, 4]));
    assert_eq!(solve(0.2999, FREE, 60.0), Infeasible);
}

#[test]
fn a_path_never_returns_into_its_prefix() {
    let prefix = &[0, 2];
    assert_eq!(solve(9.0, Query { prefix, ..FREE }, 60.0), Infeasible);
}

#[test]
fn a_banned_arc_is_avoided() {
    let answer = solve(
        9.0,
        Query {
            banned: &[0],
            ..FREE
        },
        60.0,
    );
    assert_eq!(answer, Optimal(vec![1, 4]));
}

#[test]
fn a_cutoff_gives_a_bound_and_no_time_gives_nothing() {
    assert_eq!(
        solve(
            0.3,
            Query {
                cutoff: 3.0,
                ..FREE
            },
            60.0
        ),
        AtLeast(5.0)
    );
    assert_eq!(solve(0.3, FREE, 0.0), Unknown);
}

#[test]
fn a_budget_ends_with_its_call() {
    let call = Arc::new(());
    let budget = Budget::new(60.0, &call).share(3);
    assert!(!budget.expired());
    drop(call);
    assert!(budget.expired());
}
