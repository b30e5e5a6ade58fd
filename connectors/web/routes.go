package web

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"
)

// newRoutes returns the public routes, and under /page/ those that only the page's script uses.
func (l *Live) newRoutes() *http.ServeMux {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", servePage)
	routes.HandleFunc("GET /api/result", l.serveResult)
	routes.HandleFunc("GET /page/listing", l.serveListing)
	routes.HandleFunc("GET /page/view/{handle}", l.serveView)
	routes.HandleFunc("GET /page/view/{handle}/{number}", l.serveEarlierView)
	routes.HandleFunc("GET /page/result/{handle}", l.serveResult)
	return routes
}

// ServeHTTP answers GET and HEAD requests.
func (l *Live) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("Content-Security-Policy", "frame-ancestors 'none'") // The page states the rest of its policy itself.
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("X-Content-Type-Options", "nosniff")
	if onLoopback(r) && !namesThisMachine(r.Host) {
		http.Error(w, "This page listens on loopback, and answers only to localhost or an IP address. A proxy must send one as the Host.", http.StatusForbidden)
		return
	}
	l.routes.ServeHTTP(w, r)
}

func onLoopback(r *http.Request) bool {
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return ok && local.IP.IsLoopback()
}

// namesThisMachine is false for any name that a web site could point at loopback, in order to read the results
// through its visitor's browser (DNS rebinding).
func namesThisMachine(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.ToLower(strings.TrimSuffix(host, "."))
	if host == "localhost" || strings.HasSuffix(host, ".localhost") || net.ParseIP(strings.Trim(host, "[]")) != nil {
		return true
	}
	own, err := os.Hostname()
	return err == nil && strings.EqualFold(host, own)
}

func servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(w, page("", "'self'")) // An error means that the client has gone.
}

func (l *Live) serveResult(w http.ResponseWriter, r *http.Request) {
	newest := l.newestPicture(r)
	if newest == nil {
		http.Error(w, "No such result is held. Ask again after the population's next analysis.", http.StatusNotFound)
		return
	}
	if unchanged(w, r, newest.resultID()) {
		return
	}
	document, err := newest.resultJSON()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(append(document, '\n'))
}

func (l *Live) newestPicture(r *http.Request) *picture {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	var p *livePopulation
	if handle := r.PathValue("handle"); handle != "" {
		p = l.watch(handle)
	} else if query := r.URL.Query(); query.Has("population") {
		p = l.watch(handleOf(query.Get("population")))
	} else if newest := l.byAge.Front(); newest != nil {
		p = newest.Value.(*livePopulation)
	}
	if p == nil {
		return nil
	}
	return p.history.newest()
}

func (l *Live) watch(handle string) *livePopulation {
	p := l.populations[handle]
	if p != nil {
		p.watched = time.Now()
	}
	return p
}

func (l *Live) serveListing(w http.ResponseWriter, r *http.Request) {
	l.mutex.Lock()
	revision, all := l.published, l.subject.listing(make([]summary, 0, len(l.populations)), l.partial)
	for _, p := range l.populations {
		all.Populations = append(all.Populations, p.summary)
	}
	l.mutex.Unlock()
	if !unchanged(w, r, strconv.FormatInt(revision, 10)) {
		serveJSON(w, all)
	}
}

func (l *Live) serveView(w http.ResponseWriter, r *http.Request) {
	l.mutex.Lock()
	p := l.watch(r.PathValue("handle"))
	if p == nil {
		l.mutex.Unlock()
		http.NotFound(w, r)
		return
	}
	revision, frozen := p.revision, p.frozen()
	l.mutex.Unlock()
	if !unchanged(w, r, strconv.FormatInt(revision, 10)) {
		serveJSON(w, frozen.view(frozen.history.earlier()))
	}
}

func (l *Live) serveEarlierView(w http.ResponseWriter, r *http.Request) {
	var found *picture
	l.mutex.Lock()
	if p := l.watch(r.PathValue("handle")); p != nil {
		if number, err := strconv.Atoi(r.PathValue("number")); err == nil {
			found = p.history.picture(number)
		}
	}
	l.mutex.Unlock()
	if found == nil {
		http.NotFound(w, r)
	} else if !unchanged(w, r, found.resultID()) {
		serveJSON(w, found.view())
	}
}

// unchanged tags the response, and ends it if the client has that tag already.
func unchanged(w http.ResponseWriter, r *http.Request, tag string) bool {
	tag = `"` + tag + `"`
	w.Header().Set("ETag", tag)
	if r.Header.Get("If-None-Match") != tag {
		return false
	}
	w.WriteHeader(http.StatusNotModified)
	return true
}

func serveJSON(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value)
}
