package main

import (
	"cmp"
	"context"
	"slices"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/spf13/cobra"

	"github.com/quasi/quasi/connectors/kafka"
	"github.com/quasi/quasi/internal/demo/island"
	"github.com/quasi/quasi/schemas"
)

const (
	demoKey                     = "islands"
	demoIslands, demoIslandSize = 4, 50
	demoVariables               = 240
	demoObjective               = "fitness"

	// The islands send their solutions to Kafka once in each epoch, which has so many generations.
	demoEpochs, demoGenerations = 40, 7
	// From this epoch on, the worst family loses places to the best in each one.
	demoRivalryFrom, demoPlacesMoved = 5, 9
	// demoRedrawn is the number of variables that are drawn anew for the founder of a colony.
	demoRedrawn = demoVariables / 3
)

// demoSplits are the epochs after which the best family founds a colony.
var demoSplits = []int{8, 16}

// evolve is the demo's optimizer. It meets quasi only through Kafka, as a user's program would.
// It waits for each epoch's result, so every demo tells the same story.
func (d *demo) evolve(ctx context.Context, cmd *cobra.Command) error {
	producer, err := kafka.NewProducer(d.url(islandsTopic), kafka.ProducerConfig{Connection: d.connection, Objective: demoObjective})
	if err != nil {
		return err
	}
	defer producer.Close()
	results := kafkago.NewReader(kafkago.ReaderConfig{Brokers: []string{d.broker}, Topic: familiesTopic, MaxWait: 100 * time.Millisecond})
	defer results.Close()

	model := island.New(5, demoIslands, demoIslandSize, demoVariables)
	model.Isolated = true
	notef(cmd, "%d islands of %d solutions now maximize a rugged function of %d bits.", demoIslands, demoIslandSize, demoVariables)
	first := model.Best()
	for epoch := range demoEpochs {
		due := time.After(d.duration / demoEpochs)
		if err := producer.Send(ctx, []byte(demoKey), model.Rows()); err != nil {
			return err
		}
		result, err := d.nextResult(ctx, results)
		if err != nil {
			return err
		}
		steer(cmd, model, epoch, result.Families)
		for range demoGenerations {
			model.Step()
		}
		select {
		case <-due:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	notef(cmd, "The best fitness went from %d to %d.", first, model.Best())
	return nil
}

// nextResult passes over what someone else may have written to the topic.
func (d *demo) nextResult(ctx context.Context, results *kafkago.Reader) (*schemas.Result, error) {
	for {
		message, err := results.ReadMessage(ctx)
		if err != nil {
			return nil, err
		}
		if result, err := schemas.DecodeResult(message.Value); err == nil && result.Population == demoKey && result.Goal != "" {
			return result, nil
		}
		d.connection.Logger.Warn("skipped a message that is no result for the demo's optimizer", "topic", familiesTopic, "offset", message.Offset)
	}
}

// steer acts on the families of an epoch. It knows a family's island by the id of its best member.
func steer(cmd *cobra.Command, model *island.Model, epoch int, families []schemas.Family) {
	if epoch == demoRivalryFrom {
		notef(cmd, "The loop closes: the optimizer reads the families back, and moves places from the worst to the best.")
	}
	if epoch < demoRivalryFrom || len(families) == 0 {
		return
	}
	byMean := func(a, b schemas.Family) int { return cmp.Compare(*a.Mean, *b.Mean) }
	best, worst := slices.MaxFunc(families, byMean), slices.MinFunc(families, byMean)
	to, toFound := model.IslandOf(best.BestMember)
	from, fromFound := model.IslandOf(worst.BestMember)
	if toFound && fromFound && from != to {
		model.Transfer(from, to, demoPlacesMoved)
	}
	if toFound && slices.Contains(demoSplits, epoch) {
		notef(cmd, "Half of the best family, %s, leaves to found a new island.", best.Name)
		model.Split(to, demoRedrawn)
	}
}
