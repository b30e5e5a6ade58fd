// Package progress lets a caller watch a long analysis. The watcher travels in the context,
// so that it is no part of the settings, which decide the result and must stay comparable.
package progress

import "context"

// A Stage is a part of an analysis, named as the user sees it.
type Stage string

// The stages, in their order.
const (
	Families Stage = "finding families"
	Clusters Stage = "building clusters"
)

// A Watcher is told how much of a stage is done. The total is 0 where it is not known.
type Watcher func(stage Stage, done, total int)

type key struct{}

// Watch returns a context whose analyses report to the watcher.
func Watch(ctx context.Context, watcher Watcher) context.Context {
	return context.WithValue(ctx, key{}, watcher)
}

// Report tells the context's watcher, if it has one.
func Report(ctx context.Context, stage Stage, done, total int) {
	if watcher, ok := ctx.Value(key{}).(Watcher); ok {
		watcher(stage, done, total)
	}
}
