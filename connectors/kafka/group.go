package kafka

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quasi/quasi/connectors/kafka/internal/wire"
	"github.com/quasi/quasi/pipeline"
)

const (
	// watchEvery is how often a topic is checked for new partitions, or for having been created anew.
	watchEvery = 3 * time.Second
	// rejoinEvery is how often a group that has refused this member is asked again.
	rejoinEvery = 250 * time.Millisecond
)

// protocol makes the brokers refuse a member that would read another topic, or divide it in another way.
// One that exits at the end has its own, or it would take some partitions from a service, and report on those alone.
func (s *Source) protocol(exitAtEnd bool) string {
	name := "quasi-per-" + s.division + ":" + s.input.Name
	if exitAtEnd {
		name += ":once"
	}
	return name
}

// join waits for the next generation. A service also waits for jobs that will exit at the end to do so.
// Those wait for a service only as long as a dead one would stay in the group.
func (s *Source) join(ctx context.Context, member *wire.Member) (*wire.Generation, error) {
	deadline := time.Now().Add(s.config.SessionTimeout + watchEvery)
	announce := sync.OnceFunc(func() {
		s.logger.Info("waiting for the other members to leave the group, since --exit-at-end and a service cannot share one", "group", s.config.Group)
	})
	for {
		generation, err := member.Join(ctx)
		if !errors.Is(err, wire.ErrOtherProtocol) {
			return generation, err
		}
		theirs, late := member.Protocol(ctx), time.Now().After(deadline)
		switch {
		case theirs == s.protocol(false) && s.config.ExitAtEnd && late:
			return nil, fmt.Errorf("a service is running in the group %s, and --exit-at-end would take partitions from it and cover only those: "+
				"give this job its own --group", s.config.Group)
		case theirs == s.protocol(!s.config.ExitAtEnd):
			announce()
		case theirs == s.protocol(s.config.ExitAtEnd), theirs == "" && !late: // they have just left, or are rebalancing
		default:
			return nil, fmt.Errorf("the group %s has members that read another topic, use another --per, or are not quasi: "+
				"choose another --group, or stop them and wait out their session timeout", s.config.Group)
		}
		select {
		case <-time.After(rejoinEvery):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// serveGeneration works until the shards have ended, or are revoked or lost, or the topic changes.
func (s *Source) serveGeneration(ctx context.Context, generation *wire.Generation, process func(context.Context, pipeline.Shard) error) (ended bool, err error) {
	owned, stop := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer stop()
	defer context.AfterFunc(generation.Revoked, stop)()
	if s.hasChanged(owned, generation.Topic) {
		return false, nil
	}
	watcher.Go(func() {
		defer stop()
		for ticks := time.Tick(watchEvery); ; {
			select {
			case <-ticks:
			case <-owned.Done():
			}
			if s.hasChanged(owned, generation.Topic) {
				return
			}
		}
	})

	shards := s.shardsOf(generation)
	if s.announce(generation); len(shards) == 0 {
		<-owned.Done()
	}
	group, working := errgroup.WithContext(owned)
	for _, shard := range shards {
		group.Go(func() error {
			defer shard.close()
			err := process(context.WithValue(working, shardKey{}, shard), shard)
			if errors.Is(err, pipeline.ErrShardLost) {
				return nil // the generation is revoked
			}
			return unlessCancelled(working, err)
		})
	}
	err = group.Wait()
	return err == nil && owned.Err() == nil && generation.Revoked.Err() == nil, err
}

func (s *Source) announce(generation *wire.Generation) {
	owned := generation.Partitions
	if len(owned) == 0 {
		s.logger.Info("standing by: other members of the group own the topic", "group", s.config.Group)
		return
	}
	s.logger.Info("reading", "topic", s.input.Name, "partitions", fmt.Sprint(owned), "group", s.config.Group)
	if s.config.ExitAtEnd && len(owned) < generation.Topic.Partitions {
		s.logger.Warn("other jobs with --exit-at-end share the group, so this one covers only its own partitions", "group", s.config.Group)
	}
}

func (s *Source) shardsOf(generation *wire.Generation) (shards []*shard) {
	topic := generation.Topic
	if len(generation.Partitions) > 0 { // the leader may have heard of more partitions than this member
		topic.Partitions = max(topic.Partitions, int(slices.Max(generation.Partitions))+1)
	}
	for _, index := range generation.Partitions {
		if s.division != perTopic || index == 0 {
			shards = append(shards, &shard{source: s, generation: generation, topic: topic, index: index})
		}
	}
	return shards
}

// hasChanged reports whether the topic is no longer the one that was divided. It waits for a topic that is missing.
// It is also true if ctx ends or the brokers refuse to say, which the next join then reports.
func (s *Source) hasChanged(ctx context.Context, known wire.Description) bool {
	switch now, err := s.input.Describe(ctx); {
	case err != nil:
	case now.ID != known.ID:
		s.logger.Warn("the topic was deleted and created again", "topic", s.input.Name)
	case now.Partitions > known.Partitions:
		s.logger.Warn("the topic has gained partitions", "topic", s.input.Name, "partitions", now.Partitions)
	default:
		return false
	}
	return true
}

// unlessCancelled drops an error that only says that ctx has ended.
func unlessCancelled(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
