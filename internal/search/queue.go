package search

import (
	"container/heap"
	"math"
	"slices"
)

// queue holds the open nodes. The one with the highest bound goes first, until the heap is full;
// then new nodes go on a stack, which dives and so never grows past the depth of the tree.
type queue struct {
	heap  byBound
	stack []*node
	bytes int // in the heap
	limit int
}

type byBound []*node

func (h byBound) Len() int      { return len(h) }
func (h byBound) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h byBound) Less(i, j int) bool {
	return h[i].bound > h[j].bound || h[i].bound == h[j].bound && h[i].depth > h[j].depth
}
func (h *byBound) Push(n any) { *h = append(*h, n.(*node)) }
func (h *byBound) Pop() any {
	last := len(*h) - 1
	n := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return n
}

func (q *queue) len() int { return len(q.heap) + len(q.stack) }

func (q *queue) push(n *node, dive bool) {
	if dive || q.bytes >= q.limit {
		q.stack = append(q.stack, n)
		return
	}
	q.keep(n)
}

// keep puts n on the heap, however full that is.
func (q *queue) keep(n *node) {
	q.bytes += n.bytes()
	heap.Push(&q.heap, n)
}

func (q *queue) pop() *node {
	if last := len(q.stack) - 1; last >= 0 {
		n := q.stack[last]
		q.stack = slices.Delete(q.stack, last, last+1)
		return n
	}
	n := heap.Pop(&q.heap).(*node)
	q.bytes -= n.bytes()
	return n
}

// highest is the highest bound, or −Inf.
func (q *queue) highest() float64 {
	top := math.Inf(-1)
	if len(q.heap) > 0 {
		top = q.heap[0].bound
	}
	for _, n := range q.stack {
		top = max(top, n.bound)
	}
	return top
}
