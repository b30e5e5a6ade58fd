package input

import "context"

type aloneKey struct{}

// Alone marks a context in which the files of a folder are read one at a time, each by a [Reader] of its own.
// It carries that fact from one connector to another, whose public options have no use for it.
func Alone(ctx context.Context) context.Context { return context.WithValue(ctx, aloneKey{}, true) }

// IsAlone reports whether [Alone] has marked the context.
func IsAlone(ctx context.Context) bool { return ctx.Value(aloneKey{}) != nil }
