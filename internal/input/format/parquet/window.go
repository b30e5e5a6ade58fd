package parquet

import (
	"io"
	"sync"
)

const windowBytes = 64 << 10

// A window has some bytes of a file, so that small pages which follow each other do not cost a system call each.
type window struct {
	start, end int64
	bytes      [windowBytes]byte
}

var spentWindows = sync.Pool{New: func() any { return new(window) }}

func newWindow() *window {
	w := spentWindows.Get().(*window)
	w.start, w.end = 0, 0
	return w
}

// readAt fills dst with bytes that the file has. If it must read them, it reads on towards likelyEnd.
func (w *window) readAt(file *io.SectionReader, dst []byte, at, likelyEnd int64) error {
	size := int64(len(dst))
	if size > windowBytes/4 {
		_, err := file.ReadAt(dst, at)
		return err
	}
	if at < w.start || at+size > w.end {
		ahead := min(max(likelyEnd-at, 0), windowBytes-size, file.Size()-at-size)
		count, err := file.ReadAt(w.bytes[:size+ahead], at)
		if w.start, w.end = at, at+int64(count); err != nil {
			return err
		}
	}
	copy(dst, w.bytes[at-w.start:])
	return nil
}
