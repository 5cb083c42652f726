package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/hosting"
)

// A question is the header of a request. Its values are as values.go describes.
type question struct {
	ID  int
	Op  string
	Dir string
	// Release lists objects that Python no longer holds.
	Release []int
	// Environment is sent when it has changed.
	Environment map[string]string

	// Target is the value that is called, displayed or asked for a member.
	Target any
	// Name is that of a member, of a game, or of a source text.
	Name string
	// Arguments are those of a call, the variables of a source, or a game's parameters.
	Arguments []named
	Source    string
	// Cursor is a place in the source, in bytes.
	Cursor int

	Game   declaration
	Host   *hosting.Program
	Replay bool
}

// A named value has no name where it is given by position.
type named struct {
	Name  string
	Value any
}

var operations = map[string]func(*request, context.Context) error{
	"call":    (*request).call,
	"member":  (*request).member,
	"display": (*request).display,
	"declare": (*request).declare,
	"compile": (*request).compile,
	"cell":    (*request).cell,
	"assist":  (*request).assist,
}

// run executes statements, and makes the last value that they show the reply's.
func (r *request) run(ctx context.Context, statements ...grammar.Statement) error {
	var shown value.Value
	err := r.Run(ctx, r.job(statements, func(v value.Value, o Output) {
		shown = v
		r.Warn(o.Warning())
	}))
	r.give(shown)
	return err
}

func (r *request) job(statements []grammar.Statement, show func(value.Value, Output)) Job {
	return Job{Dir: r.Dir, Replay: r.Replay, Statements: statements, Variables: r.variables, Adopt: r.pools.adopter(r.Host), Show: show}
}

func (r *request) give(v value.Value) { r.reply.Header["value"] = r.encode(v) }

// expression stands for one of Python's values: text as it is, and any other
// under a name that no program can write.
func (r *request) expression(sent any) (grammar.Expr, error) {
	if text, ok := sent.(string); ok {
		return &grammar.Text{Value: text}, nil
	}
	v, err := r.decode(sent, 0)
	name := fmt.Sprint("argument ", len(r.variables)+1)
	r.variables[name] = v
	return &grammar.Name{Name: name}, err
}

func (r *request) bindings(sent []named) (bindings []grammar.Binding, err error) {
	bindings = make([]grammar.Binding, len(sent))
	for i := 0; i < len(sent) && err == nil; i++ {
		bindings[i].Name = sent[i].Name
		bindings[i].Value, err = r.expression(sent[i].Value)
	}
	return bindings, err
}

// call calls the target, or its method of that name.
func (r *request) call(ctx context.Context) error {
	callee, err := r.expression(r.Target)
	if err != nil {
		return err
	}
	if r.Name != "" {
		callee = &grammar.Field{Of: callee, Name: r.Name}
	}
	arguments, err := r.bindings(r.Arguments)
	if err != nil {
		return err
	}
	return r.run(ctx, &grammar.Show{Value: &grammar.Call{Callee: callee, Arguments: arguments}})
}

// member gives a field, or says that the name is a method's or that the target lacks it.
func (r *request) member(context.Context) error {
	target, err := r.decode(r.Target, 0)
	if err != nil {
		return err
	}
	if value.KindOf(target).Method(r.Name) != nil {
		r.reply.Header["method"] = true
		return nil
	}
	field, err := value.Member(target, r.Name)
	r.reply.Header["absent"] = err != nil
	r.give(field)
	return err
}

func (r *request) display(context.Context) error {
	target, err := r.decode(r.Target, 0)
	if err == nil {
		r.reply.Header["bundle"] = value.Render(target)
	}
	return err
}

// parse reads the source, and defines the variables that came with it.
func (r *request) parse() ([]grammar.Statement, error) {
	file, err := grammar.Parse(r.Name, r.Source)
	if err != nil {
		return nil, err
	}
	return file.Statements, r.defineVariables()
}

func (r *request) defineVariables() error {
	for _, variable := range r.Arguments {
		v, err := r.decode(variable.Value, 0)
		if err != nil {
			return fmt.Errorf("%s: %w", variable.Name, err)
		}
		r.variables[variable.Name] = v
	}
	return nil
}

// assist gives the ways to finish the name at the cursor, where that starts, and help on it.
func (r *request) assist(context.Context) error {
	if err := r.defineVariables(); err != nil {
		return err
	}
	editor := r.Editor(r.variables)
	r.reply.Header["matches"], r.reply.Header["start"], _ = editor.Complete(r.Source, r.Cursor)
	r.reply.Header["help"], _ = editor.Inspect(r.Source, r.Cursor)
	return nil
}

// compile gives the value of a source's last statement. A variable replaces the
// default of any game's parameter of that name.
func (r *request) compile(ctx context.Context) error {
	statements, err := r.parse()
	if err != nil || len(statements) == 0 {
		return err
	}
	for _, variable := range r.Arguments {
		given := "the given " + variable.Name
		r.variables[given] = r.variables[variable.Name]
		for _, statement := range statements {
			if g, ok := statement.(*grammar.Game); ok {
				replaceDefault(g, variable.Name, given)
			}
		}
	}
	last := statements[len(statements)-1]
	name := nameDefinedBy(last)
	before := r.variables[name]
	if err = r.run(ctx, statements...); name != "" && (err == nil || before == nil) {
		r.give(r.variables[name]) // after a fault or an interrupt, a partial result
	}
	return err
}

func replaceDefault(g *grammar.Game, parameter, variable string) {
	for i, p := range g.Parameters {
		if p.Name == parameter {
			g.Parameters[i].Value = &grammar.Name{Pos: p.Pos, Name: variable}
		}
	}
}

func nameDefinedBy(statement grammar.Statement) string {
	switch s := statement.(type) {
	case *grammar.Assignment:
		return s.Name
	case *grammar.Function:
		return s.Name
	case *grammar.Game:
		return s.Name
	}
	return ""
}

// cell shows each bare expression, and gives a record of what the source defined,
// even if it then failed.
func (r *request) cell(ctx context.Context) error {
	statements, err := r.parse()
	defined := map[string]bool{}
	for i := 0; i < len(statements) && err == nil; i++ {
		name := nameDefinedBy(statements[i])
		before := r.variables[name]
		err = r.Run(ctx, r.job(statements[i:i+1], func(_ value.Value, o Output) { r.event("display", o.SimpleRender()) }))
		// A statement that fails defines nothing but a partial result, which is an object.
		if result, isObject := r.variables[name].(value.Object); name != "" && (err == nil || isObject && !sameObject(result, before)) {
			defined[name] = true
		}
	}
	record := &value.Record{}
	for _, name := range slices.Sorted(maps.Keys(defined)) {
		record.Add(name, r.variables[name])
	}
	r.give(record)
	return err
}

func sameObject(o value.Object, other value.Value) bool {
	a, b := reflect.ValueOf(value.Native(o)), reflect.ValueOf(value.Native(other))
	return a.Kind() != reflect.Pointer || b.IsValid() && a.Equal(b)
}

// A declaration has the lines of a game with a simulator. A name of "" is for everyone.
type declaration struct {
	// Players has the size of each group, and nil for an individual.
	Players, Strategies, Ranges, Options []named
	// SDs has a scope for each that bounds one part of the noise.
	SDs []struct {
		named
		Per string
	}
	// Total is nil unless the payoffs have a constant sum.
	Total    any
	Outcomes []string
	// Command is nil where the plays are made elsewhere.
	Command any
	Store   string
}

// declare gives the game of a declaration.
func (r *request) declare(ctx context.Context) (err error) {
	expression := func(sent any) grammar.Expr {
		e, failure := r.expression(sent)
		err = cmp.Or(err, failure)
		return e
	}
	bindings := func(sent []named) []grammar.Binding {
		list, failure := r.bindings(sent)
		err = cmp.Or(err, failure)
		return list
	}
	d, g := r.Game, &grammar.Game{Name: r.Name, Parameters: bindings(r.Arguments)}
	add := func(line grammar.Line) { g.Lines = append(g.Lines, line) }
	players := &grammar.Players{}
	for _, p := range d.Players {
		item := grammar.Binding{Value: &grammar.Text{Value: p.Name}}
		if p.Value != nil {
			item = grammar.Binding{Name: p.Name, Value: expression(p.Value)}
		}
		players.Items = append(players.Items, item)
	}
	add(players)
	for _, s := range d.Strategies {
		add(&grammar.Strategies{For: whom(s), Items: []grammar.Binding{{Value: expression(s.Value)}}})
	}
	for _, name := range d.Outcomes {
		add(&grammar.Outcome{Name: name})
	}
	for _, bounds := range d.Ranges {
		ends, _ := bounds.Value.([]any)
		switch {
		case len(ends) != 2:
			return errors.New("a range is two numbers, the lower first, as in range=(0, 1)")
		case bounds.Name == "":
			add(&grammar.Bounds{Lo: expression(ends[0]), Hi: expression(ends[1])})
		default:
			add(&grammar.BoundsFor{For: whom(bounds), Lo: expression(ends[0]), Hi: expression(ends[1])})
		}
	}
	for _, sd := range d.SDs {
		line := &grammar.SD{For: whom(sd.named), Value: expression(sd.Value)}
		if sd.Per != "" {
			line.Scope = &grammar.Name{Name: sd.Per}
		}
		add(line)
	}
	if d.Total != nil {
		add(&grammar.Total{Value: expression(d.Total)})
	}
	if d.Command != nil {
		add(&grammar.Simulator{Command: expression(d.Command), Options: bindings(d.Options)})
	}
	if d.Store != "" {
		add(&grammar.Store{Path: &grammar.Text{Value: d.Store}})
	}
	if err != nil {
		return err
	}
	return r.run(ctx, g, &grammar.Show{Value: &grammar.Name{Name: g.Name}})
}

func whom(line named) []*grammar.Name {
	if line.Name == "" {
		return nil
	}
	return []*grammar.Name{{Name: line.Name}}
}
