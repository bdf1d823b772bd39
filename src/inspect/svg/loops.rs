//! The loops of a graph, and the nodes that its entry leads to.

/// What a depth-first search from node 0, and then from each node that is left, tells.
pub(super) struct Search {
    /// When each node was entered, and when it was left.
    visits: Vec<Option<(usize, usize)>>,
    predecessors: Vec<Vec<usize>>,
}

impl Search {
    pub fn new(successors: &[Vec<usize>]) -> Self {
        let mut visits = vec![None; successors.len()];
        let mut clock = 0;
        for root in 0..successors.len() {
            if visits[root].is_some() {
                continue;
            }
            visits[root] = Some((clock, usize::MAX));
            let mut path = vec![(root, successors[root].iter())];
            while let Some((node, ahead)) = path.last_mut() {
                clock += 1;
                if let Some(&next) = ahead.find(|&&next| visits[next].is_none()) {
                    visits[next] = Some((clock, usize::MAX));
                    path.push((next, successors[next].iter()));
                } else {
                    visits[*node] = visits[*node].map(|(entered, _)| (entered, clock));
                    path.pop();
                }
            }
            clock += 1;
        }
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (node, targets) in successors.iter().enumerate() {
            targets.iter().for_each(|&target| predecessors[target].push(node));
        }
        Self { visits, predecessors }
    }

    /// Whether the search came to `node` by way of `ancestor`, or they are one. An edge to an ancestor closes a cycle.
    pub fn descends_from(&self, node: usize, ancestor: usize) -> bool {
        self.visits[node]
            .zip(self.visits[ancestor])
            .is_some_and(|(inner, outer)| outer.0 <= inner.0 && inner.1 <= outer.1)
    }

    pub fn is_reachable(&self, node: usize) -> bool {
        self.descends_from(node, 0)
    }

    /// For each node, whether it belongs to the loop that `tails` close by jumping back to `head`.
    pub fn loop_of(&self, head: usize, mut tails: Vec<usize>) -> Vec<bool> {
        let mut is_member = vec![false; self.visits.len()];
        is_member[head] = true;
        while let Some(node) = tails.pop() {
            // A loop with a second entry has predecessors that lie outside it.
            if self.descends_from(node, head) && !std::mem::replace(&mut is_member[node], true) {
                tails.extend(&self.predecessors[node]);
            }
        }
        is_member
    }
}
