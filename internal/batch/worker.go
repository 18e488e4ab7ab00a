package batch

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/mesp-solver/mesp"
)

// WorkerCommand is the hidden command that must call Serve. Ipopt runs one solve at a time in a process,
// so a sweep starts copies of this program.
const WorkerCommand = "sweep-worker"

type request struct {
	S        int      `json:"s"`
	Settings Settings `json:"settings"`
}

// reply is a mesp.BoundResult, or an error. JSON has no infinities, so the numbers that may not be finite
// hide those of the embedded structs, and cross as their bits.
type reply struct {
	mesp.BoundResult
	LowerBound uint64
	Bounds     []replyBound
	Error      string
	InputError bool
}

type replyBound struct {
	mesp.BoundValue
	UpperBound, DualityGap uint64
}

func newReply(r *mesp.BoundResult, err error) reply {
	if err != nil {
		_, ofInput := errors.AsType[*mesp.InputError](err)
		return reply{Error: err.Error(), InputError: ofInput}
	}
	answer := reply{BoundResult: *r, LowerBound: math.Float64bits(r.LowerBound)}
	for _, b := range r.Bounds {
		b.X = nil // n numbers that no row shows
		answer.Bounds = append(answer.Bounds, replyBound{
			BoundValue: b,
			UpperBound: math.Float64bits(b.UpperBound),
			DualityGap: math.Float64bits(b.DualityGap),
		})
	}
	return answer
}

func (r *reply) result() (*mesp.BoundResult, error) {
	switch {
	case r.InputError:
		return nil, &mesp.InputError{Message: r.Error}
	case r.Error != "":
		return nil, errors.New(r.Error)
	}
	result := r.BoundResult
	result.LowerBound = math.Float64frombits(r.LowerBound)
	for _, b := range r.Bounds {
		value := b.BoundValue
		value.UpperBound = math.Float64frombits(b.UpperBound)
		value.DualityGap = math.Float64frombits(b.DualityGap)
		result.Bounds = append(result.Bounds, value)
	}
	return &result, nil
}

// Serve is a worker process. It reads a problem from source, and then answers one request after another
// until that closes, as it does if the sweep dies. Ctrl-C reaches the workers too, but ending them is left
// to the sweep, so Serve takes no context.
func Serve(source io.Reader, sink io.Writer, threads int) error {
	in := bufio.NewReader(source)
	p, err := ReadProblem(in, math.MaxInt64)
	if err != nil {
		return fmt.Errorf("reading the problem: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	requests := make(chan request)
	go func() {
		defer close(requests)
		defer stop()
		decoder := json.NewDecoder(in)
		for {
			var r request
			if decoder.Decode(&r) != nil {
				return
			}
			requests <- r
		}
	}()
	replies := json.NewEncoder(sink)
	for r := range requests {
		if err := replies.Encode(newReply(r.answer(ctx, p, threads))); err != nil {
			return err
		}
	}
	return nil
}

func (r *request) answer(ctx context.Context, p *mesp.Problem, threads int) (*mesp.BoundResult, error) {
	sized, err := p.WithSize(r.S)
	if err != nil {
		return nil, err
	}
	return mesp.Bound(ctx, sized, r.Settings.BoundOptions(r.Settings.Engine(threads)))
}
