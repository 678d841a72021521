//! The Atomic service of atomic.proto.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tonic::{Request, Response, Status};

use crate::budget::Budget;
use crate::pb::{self, Ability, Verdict};
use crate::search::{Graph, Problem, Query, Search};
use crate::wire;

type Reply<T> = Result<Response<T>, Status>;

/// A problem never changes once opened, so calls share it without a lock.
#[derive(Default)]
pub struct Service(Mutex<HashMap<u64, Arc<Problem>>>);

impl Service {
    fn atomics(&self) -> MutexGuard<'_, HashMap<u64, Arc<Problem>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn held(&self, atomic: u64) -> Result<Arc<Problem>, Status> {
        let problem = self.atomics().get(&atomic).cloned();
        problem.ok_or_else(|| Status::not_found("an atomic is not held"))
    }
}

#[tonic::async_trait]
impl pb::atomic_server::Atomic for Service {
    async fn describe(&self, _: Request<pb::DescribeRequest>) -> Reply<pb::DescribeResponse> {
        let abilities = [
            Ability::Check,
            Ability::Prefix,
            Ability::Banned,
            Ability::Budget,
        ];
        Ok(Response::new(pb::DescribeResponse {
            name: env!("CARGO_PKG_NAME").into(),
            version: env!("CARGO_PKG_VERSION").into(),
            protocol_versions: vec![1],
            kinds: vec![pb::Kind {
                name: "bound".into(),
                max_count: 1,
                upper_only: true,
                ..Default::default()
            }],
            exact: true,
            abilities: abilities.map(i32::from).into(),
            ..Default::default()
        }))
    }

    async fn open(&self, request: Request<pb::OpenRequest>) -> Reply<pb::OpenResponse> {
        for message in request.into_inner().problems {
            let (atomic, problem) = (message.atomic, off_thread(|| unpack(message)).await?);
            self.atomics().insert(atomic, Arc::new(problem));
        }
        Ok(Response::new(pb::OpenResponse::default()))
    }

    async fn close(&self, request: Request<pb::CloseRequest>) -> Reply<pb::CloseResponse> {
        for atomic in request.into_inner().atomics {
            self.atomics().remove(&atomic);
        }
        Ok(Response::new(pb::CloseResponse::default()))
    }

    async fn solve(&self, request: Request<pb::SolveRequest>) -> Reply<pb::SolveResponse> {
        let pb::SolveRequest { tasks, seconds, .. } = request.into_inner();
        // tonic drops this future when the call is cancelled, which the budget then sees.
        let call = Arc::new(());
        let (budget, count, mut results) = (Budget::new(seconds, &call), tasks.len(), vec![]);
        for task in tasks {
            let (problem, share) = (self.held(task.atomic)?, budget.share(count - results.len()));
            results.push(off_thread(move || solve_task(&problem, task, &share)).await?);
        }
        Ok(Response::new(pb::SolveResponse {
            results,
            ..Default::default()
        }))
    }

    async fn check(&self, request: Request<pb::CheckRequest>) -> Reply<pb::CheckResponse> {
        let mut results = vec![];
        for task in request.into_inner().tasks {
            let (problem, rows) = (self.held(task.atomic)?, task.solutions.unwrap_or_default());
            let paths = wire::lists(&rows, rows.lengths.len() / 4, problem.arcs())?;
            let verdict = |path: &Vec<usize>| match problem.accepts(path) {
                true => Verdict::Accepted as u8,
                false => Verdict::Rejected as u8,
            };
            results.push(pb::CheckResult {
                verdicts: paths.iter().map(verdict).collect(),
                ..Default::default()
            });
        }
        Ok(Response::new(pb::CheckResponse {
            results,
            ..Default::default()
        }))
    }
}

/// Keeps the one thread that serves calls free for health checks and other atomics.
async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Status> + Send + 'static,
) -> Result<T, Status> {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome.map_err(|_| Status::internal("the plugin panicked"))?
}

fn unpack(message: pb::Problem) -> Result<Problem, Status> {
    let topology = message.topology.unwrap_or_default();
    let nodes = topology.nodes as usize;
    let tails = wire::ids(topology.tails(), nodes)?;
    let heads = wire::ids(topology.heads(), nodes)?;
    let (source, target) = (message.source as usize, message.target as usize);
    if tails.len() != heads.len() || source.max(target) >= nodes {
        return Err(Status::invalid_argument(
            "a topology that lacks an end point, or the end of an arc",
        ));
    }
    let (values, max) = match &message.constraints[..] {
        [rule] if rule.kind == "bound" && rule.min.is_none() => (
            vector(&rule.values, tails.len())?,
            rule.max.unwrap_or(f64::INFINITY),
        ),
        _ => {
            return Err(Status::invalid_argument(
                "label-setting takes one bound, with no min.",
            ));
        }
    };
    let graph = Graph::new(nodes, tails, heads);
    Ok(Problem::new(graph, source, target, values, max))
}

fn vector(message: &Option<pb::Vector>, arcs: usize) -> Result<Vec<f64>, Status> {
    match message.as_ref().map(|vector| wire::floats(vector.data())) {
        Some(values) if values.len() == arcs => Ok(values),
        _ => Err(Status::invalid_argument("a vector without a value per arc")),
    }
}

fn solve_task(
    problem: &Problem,
    task: pb::SolveTask,
    budget: &Budget,
) -> Result<pb::SolveResult, Status> {
    let (costs, cutoffs) = (
        vector(&task.costs, problem.arcs())?,
        wire::floats(&task.cutoffs),
    );
    let count = cutoffs.len();
    let prefixes = wire::lists(&task.prefixes.unwrap_or_default(), count, costs.len())?;
    let banned = wire::lists(&task.banned.unwrap_or_default(), count, costs.len())?;
    let (search, mut result) = (Search::new(problem, &costs), pb::SolveResult::default());
    for (row, &cutoff) in cutoffs.iter().enumerate() {
        let query = Query {
            prefix: &prefixes[row],
            banned: &banned[row],
            cutoff,
        };
        let answer = search.solve(&query, &budget.share(count - row));
        wire::append(&mut result, answer);
    }
    Ok(result)
}
