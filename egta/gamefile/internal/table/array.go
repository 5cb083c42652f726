package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Array is numbers on any number of axes, with the last varying fastest. Readers
// give one only for a game: its first axis is the players, the others their strategies.
type Array struct {
	Shape   []int
	Numbers []float64
	Note    string

	name string
	// An array of text has labels, and one of records has fields, in place of Numbers.
	labels []string
	fields []frame.Column
	whole  bool
}

// contents gives a frame for one or two axes, and a game's payoffs for more.
func (a *Array) contents(options Options) (any, error) {
	if len(a.Shape) == 3 && a.Shape[0] == 1 && a.fields == nil {
		a.Shape = a.Shape[1:]
	}
	if len(a.Shape) <= 2 {
		return a.frame(nil, nil)
	}
	players := len(a.Shape) - 1
	first, last := a.Shape[0] == players && options.Players != "last", a.Shape[players] == players && options.Players != "first"
	shape := strings.Join(input.Map(a.Shape, strconv.Itoa), "×")
	switch {
	case a.Numbers == nil || !first && !last:
		return nil, fmt.Errorf("an array of %s is neither a table nor a game; a game of %d players needs a first or last axis of %[2]d, with each one's payoffs", shape, players)
	case first && last:
		return nil, fmt.Errorf(`the players could be the first or the last axis of this %s array; say players="first" if it stacks one array for each, `+
			`or players="last" if each cell lists their payoffs`, shape)
	case first:
		a.Note = fmt.Sprintf("The %s array was read as a game, with the players on its first axis.", shape)
		return a, nil
	}
	return &Array{
		Shape: slices.Concat(a.Shape[players:], a.Shape[:players]), Numbers: reordered(a.Numbers, []int{players, len(a.Numbers) / players}),
		Note: fmt.Sprintf("The %s array was read as a game, with the players on its last axis.", shape),
	}, nil
}

// reordered takes values in which the first axis varies fastest, and makes it the last.
func reordered[T any](values []T, shape []int) []T {
	ordered := make([]T, len(values))
	for from, value := range values {
		to := 0
		for _, size := range shape {
			to, from = to*size+from%size, from/size
		}
		ordered[to] = value
	}
	return ordered
}

// column gives one of the array's columns, if it has that many.
func (a *Array) column(name string, c, width int) frame.Column {
	if a.labels != nil {
		return frame.Column{Name: name, Values: strided(a.labels, c, width)}
	}
	numbers := strided(a.Numbers, c, width)
	if a.whole && !slices.ContainsFunc(numbers, func(x float64) bool { return math.Abs(x) > 1<<53 }) {
		return frame.Column{Name: name, Values: input.Map(numbers, func(x float64) int { return int(x) })}
	}
	return frame.Column{Name: name, Values: numbers}
}

func strided[T any](values []T, first, step int) []T {
	picked := make([]T, len(values)/step)
	for i := range picked {
		picked[i] = values[first+i*step]
	}
	return picked
}

func (a *Array) frame(rows, names []string) (*frame.Frame, error) {
	if a.fields != nil {
		return frame.New(a.fields...)
	}
	width := 1
	if len(a.Shape) == 2 {
		width = a.Shape[1]
	}
	if width > maxColumns {
		return nil, errTooManyColumns
	}
	if names == nil {
		names = unnamedColumns(width)
	}
	var columns []frame.Column
	if rows != nil {
		columns = append(columns, frame.Column{Name: input.CornerName, Values: rows})
	}
	for c, name := range input.DistinctLabels(names) {
		columns = append(columns, a.column(name, c, width))
	}
	return frame.New(columns...)
}

// chooseArrays finds what a file's named arrays make together: the columns of a
// table, or one or two matrices and their labels.
func chooseArrays(arrays []*Array, options Options) (any, error) {
	nameOf := func(a *Array) string { return a.name }
	var lists, matrices []*Array
	for _, a := range arrays {
		switch {
		case len(a.Shape) == 1 && a.fields == nil:
			lists = append(lists, a)
		case len(a.Shape) > 0 && (options.Sheet == "" || options.Sheet == a.name):
			matrices = append(matrices, a)
		}
	}
	switch {
	case len(matrices) == 0 && options.Sheet != "":
		return nil, fmt.Errorf("there is no matrix %s%s", input.Quote(options.Sheet), wording.SuggestOrList(options.Sheet, input.Map(arrays, nameOf)))
	case len(matrices) == 0 && len(lists) == 0:
		return nil, errors.New("the file has no table")
	case len(matrices) == 0:
		return frame.New(input.Map(lists, func(a *Array) frame.Column { return a.column(a.name, 0, 1) })...)
	case len(matrices) == 1 && len(matrices[0].Shape) != 2:
		return matrices[0].contents(options)
	}
	rows, columns, note := labelsFor(matrices[0].Shape, lists)
	if len(matrices) == 1 {
		f, err := matrices[0].frame(rows, columns)
		if err != nil {
			return nil, err
		}
		return f.WithNote(note), nil
	}
	a, b := matrices[0], matrices[1]
	named, swapped := input.NamePlayers(a.name, b.name)
	if fit := len(matrices) == 2 && len(a.Shape) == 2 && slices.Equal(a.Shape, b.Shape); !fit || !named && options.Matrices != 2 {
		remedy := map[bool]string{true: ", or say matrices=2 if they are the row and the column player's payoffs"}[fit]
		return nil, fmt.Errorf("the file has the arrays %s; choose one, as in sheet=%s%s", input.List(input.Map(matrices, nameOf)), input.Quote(a.name), remedy)
	}
	if swapped {
		a, b = b, a
	}
	pair := &Pair{Note: input.Sentences(fmt.Sprintf("Read as two matrices: %s is the row player's payoffs, and %s the column player's.", input.Quote(a.name), input.Quote(b.name)), note)}
	var errA, errB error
	pair.A, errA = a.frame(rows, columns)
	pair.B, errB = b.frame(rows, columns)
	return pair, cmp.Or(errA, errB)
}

// labelsFor finds the lists of text that label a matrix, by their names and lengths.
func labelsFor(shape []int, lists []*Array) (rows, columns []string, note string) {
	var found [2]*Array
	for axis, words := range [][]string{{"row", "rows", "index", "agents"}, {"column", "columns", "col", "cols", "tasks", "opponents"}} {
		fitting := slices.DeleteFunc(slices.Clone(lists), func(a *Array) bool { return len(shape) != 2 || len(a.labels) != shape[axis] })
		named := slices.IndexFunc(fitting, func(a *Array) bool {
			return slices.ContainsFunc(input.Words(a.name), func(word string) bool { return slices.Contains(words, word) })
		})
		if named >= 0 || len(fitting) == 1 {
			found[axis] = fitting[max(named, 0)]
		}
	}
	var labels [2][]string
	for axis, a := range found {
		if a != nil {
			labels[axis], note = a.labels, input.Sentences(note, fmt.Sprintf("%s labels the %s.", input.Quote(a.name), [...]string{"rows", "columns"}[axis]))
		}
	}
	return labels[0], labels[1], note
}
