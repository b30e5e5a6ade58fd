package main

import (
	"context"
	"log/slog"
	"net/http"

	"github.com/quasi/quasi/connectors/monitor"
	"github.com/quasi/quasi/pipeline"
)

// serveMetrics serves a job's metrics and health until stop is called, and the page, if there is one, on all other routes.
func serveMetrics(address string, ready func() error, lag func(context.Context) map[string]int64, page http.Handler, log *slog.Logger) (_ pipeline.Hooks, stop func(), err error) {
	mux, metrics := http.NewServeMux(), monitor.New(ready)
	metrics.WatchLag(lag)
	metrics.Register(mux)
	if page != nil {
		mux.Handle("/", page)
	}
	url, stop, err := listen(address, mux, log)
	if err != nil {
		return pipeline.Hooks{}, nil, err
	}
	log.Info("listening", "url", url)
	return metrics.Hooks(), stop, nil
}
