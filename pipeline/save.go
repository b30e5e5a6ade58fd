package pipeline

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"time"
)

// A state that is copied before it is saved frees the reference sets for analyses at once, however slow the store.
// To save memory, one above smallState is copied only for one shard at a time, and one above maxCopiedState is always streamed.
const smallState, maxCopiedState = 1 << 20, 64 << 20

func (l *loop) startSave(s *snapshot) {
	if l.core.transactional {
		l.shard.(TransactionalShard).Seal()
	}
	start, saved := time.Now(), false
	l.start(func() (err error) { saved, err = l.save(s); return err }, func() error {
		if !saved {
			l.core.refuseChanges()
			return nil
		}
		if l.core.finishSave(s); l.core.transactional {
			l.core.pausing, l.pauseOver = true, time.After(pauseAfter(time.Since(start)))
		}
		return nil
	})
}

// save returns false if the shard wants a whole snapshot in place of these changes.
func (l *loop) save(s *snapshot) (saved bool, err error) {
	start := time.Now()
	giveBack := sync.OnceFunc(func() { l.reports <- func() error { return l.core.returnSnapshot(s) } })
	write, passOn := s.writeTo, l.prepareExcerpt(s)
	size := s.sizeHint()
	copied := size <= smallState
	if !copied && size <= maxCopiedState && l.largeCopy.TryLock() {
		defer l.largeCopy.Unlock()
		copied = true
	}
	if copied {
		state := bytes.NewBuffer(make([]byte, 0, size))
		if err := s.writeTo(state); err != nil {
			return false, err
		}
		giveBack()
		write = func(w io.Writer) error { _, err := w.Write(state.Bytes()); return err }
	}
	if err := flush(l.work, l.sink); err != nil {
		return false, fmt.Errorf("publishing results: %w", err)
	}
	if err := passOn(); err != nil {
		return false, fmt.Errorf("passing on rows of %s: %w", l.shard.Name(), err)
	}
	if s.onlyChanges {
		saved, err = l.shard.(IncrementalShard).SaveChanges(l.work, s.position, write)
	} else {
		saved, err = true, l.shard.Save(l.work, s.position, write)
	}
	if err != nil {
		return false, fmt.Errorf("saving a checkpoint of %s: %w", l.shard.Name(), err)
	}
	if giveBack(); !saved {
		return false, nil
	}
	if hook := l.config.Hooks.Saved; hook != nil {
		hook(l.shard.Name())
	}
	l.log.Debug("saved a checkpoint", "populations", len(s.populations), "bytes", s.bytes, "whole", !s.onlyChanges, "took", time.Since(start))
	return true, nil
}

func (l *loop) load(state io.Reader) error {
	s, err := readState(state, l.config)
	if err != nil {
		return err
	}
	l.core = coreFor(l.shard, l.config)
	l.core.restore(s)
	l.log.Info("restored a checkpoint", "populations", len(s.populations), "rows", l.core.rowsHeld)
	if s.resized {
		l.log.Info("the reference sets have a new capacity; rows that had left them do not return",
			"was", s.settings[capacitySetting], "now", l.config.Retention.Capacity)
	}
	return nil
}
