//go:build !unix

package testbroker

// lock does nothing here: test binaries that start together may each run Maven.
func lock(string) (unlock func(), err error) { return func() {}, nil }
