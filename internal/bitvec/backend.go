// Package bitvec has the operations on bit vectors that set the pace of everything else.
//
// A vector is a []uint64 whose bit i is bit i%64 of word i/64. Each operation has a plain Go form, which defines
// it. On amd64 it also has an AVX2 and an AVX-512 form, which the program in gen/ writes, and on arm64 a NEON form.
// The purego tag leaves those out.
package bitvec

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"unsafe"
)

//go:generate go run -C gen . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg bitvec

// BlockWords and BlockBits give the size of a block: one cache line, and the widest vector register.
const (
	BlockWords = 8
	BlockBits  = 64 * BlockWords
)

// A backend is a place in the list backends, which each architecture declares.
// A processor that can run one back end can run all those before it.
type backend int

const plain backend = 0

type backendInfo struct {
	name string
	// tileWords is the side, in words, of the square of bits that the back end transposes at once.
	tileWords int
}

var plainInfo = backendInfo{name: "go", tileWords: 1}

var (
	active         = bestBackend()
	errEnvironment error
)

func init() {
	if name := os.Getenv("QUASI_KERNEL"); name != "" {
		if err := Use(name); err != nil {
			errEnvironment = fmt.Errorf("QUASI_KERNEL: %w", err)
		}
	}
}

// Backend names the back end in use.
func Backend() string { return backends[active].name }

// Backends names the back ends that this build can run on this processor.
func Backends() (names []string) {
	for _, b := range backends[:bestBackend()+1] {
		names = append(names, b.name)
	}
	return names
}

// Check reports a QUASI_KERNEL that could not be obeyed. The best back end is then in use.
func Check() error { return errEnvironment }

// Use switches to the named back end. No other goroutine may be using the package.
func Use(name string) error {
	i := slices.Index(Backends(), name)
	if i < 0 {
		return fmt.Errorf("there is no back end %q for this build and processor: choose from %s",
			name, strings.Join(Backends(), ", "))
	}
	active = backend(i)
	return nil
}

// Aligned returns zeroed words that start on a cache line.
func Aligned(words int) []uint64 {
	room := make([]uint64, words+BlockWords)
	preferHugePages(room)
	skip := bytesToBoundary(room, 8*BlockWords) / 8
	return room[skip : skip+words : skip+words]
}

func bytesToBoundary(words []uint64, multiple uintptr) int {
	return int(-uintptr(unsafe.Pointer(&words[0])) % multiple)
}

// Bytes returns the memory of the words, without a copy. On a little-endian processor that is an Arrow bitmap.
func Bytes(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}
