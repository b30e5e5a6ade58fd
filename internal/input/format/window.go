package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/quasi/quasi/internal/input/cell"
)

// A Window is the part of a text that has been read and not yet consumed.
type Window struct {
	// Text is consumed by slicing off its front. It may move at each Fill.
	Text []byte
	// Ended says that no more will come.
	Ended bool

	source io.Reader
	buffer []byte
	// bound, if above 0, is more than the length of the text, which spares a short file a large buffer.
	bound int64
	// live says that the writer may pause. Its text is then read in the background, into pending.
	live    bool
	pending chan chunk
	spare   []byte
	began   time.Time
	// stepwise says that the writer may wait for an answer after a line.
	stepwise bool
}

type chunk struct {
	text []byte
	err  error
}

// Read consumes the text as a stream.
func (w *Window) Read(buffer []byte) (int, error) {
	for len(w.Text) == 0 {
		if w.Ended {
			return 0, io.EOF
		}
		if err := w.Fill(); err != nil {
			return 0, err
		}
	}
	count := copy(buffer, w.Text)
	w.Text = w.Text[count:]
	return count, nil
}

// Fill reads more text, or sets Ended. It about doubles a window that is full, so rescanning Text stays linear.
func (w *Window) Fill() error { return w.fill(nil) }

// FillSample is Fill while a sample grows, once that has a row. It reports false when a live writer
// has had its time, and the sample must do as it is.
func (w *Window) FillSample() (bool, error) {
	const patience = 500 * time.Millisecond
	if !w.live {
		return true, w.fill(nil)
	}
	if w.began.IsZero() {
		w.began = time.Now()
	}
	left := patience - time.Since(w.began)
	if left <= 0 {
		return false, nil
	}
	return true, w.fill(time.After(left))
}

func (w *Window) fill(giveUp <-chan time.Time) error {
	const (
		first = 64 << 10
		usual = 1 << 20
	)
	kept := len(w.Text)
	if kept > cell.MaxPiece {
		return fmt.Errorf("a line or value is longer than the limit of %d MiB", cell.MaxPiece>>20)
	}
	size := min(max(first, min(4*cap(w.buffer), usual), 2*kept), cell.MaxPiece+first)
	if w.buffer == nil && w.bound > 0 {
		size = int(min(first, w.bound))
	}
	w.buffer = append(slices.Grow(w.buffer[:0], size), w.Text...)
	var err error
	if w.live {
		err = w.receive(giveUp, size)
	} else {
		for count := 0; err == nil && len(w.buffer) < size; w.buffer = w.buffer[:len(w.buffer)+count] {
			count, err = w.source.Read(w.buffer[len(w.buffer):size])
		}
	}
	w.Text = w.buffer
	if w.Ended = errors.Is(err, io.EOF); w.Ended {
		return nil
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return cell.ErrIncomplete
	}
	return err
}

// receive waits for text, and then briefly for more: the longer, the more there is to rescan.
func (w *Window) receive(giveUp <-chan time.Time, size int) error {
	for waited := false; len(w.buffer) < size; waited = true {
		if w.pending == nil {
			w.spare = slices.Grow(w.spare[:0], 64<<10)
			w.pending = make(chan chunk, 1)
			go func(source io.Reader, done chan<- chunk, room []byte) {
				count, err := source.Read(room)
				done <- chunk{room[:count], err}
			}(w.source, w.pending, w.spare[:cap(w.spare)])
		}
		select {
		case got := <-w.pending:
			if w.buffer, w.pending = append(w.buffer, got.text...), nil; got.err != nil {
				return got.err
			}
			if w.stepwise && bytes.HasSuffix(got.text, []byte("\n")) {
				return nil
			}
		case <-giveUp:
			return nil
		}
		if !waited {
			giveUp = time.After(time.Millisecond + 20*time.Duration(len(w.buffer)))
		}
	}
	return nil
}

// LineCount counts the line feeds in text.
func LineCount(text []byte) int { return bytes.Count(text, []byte("\n")) }
