package architecture_test

import (
	"cmp"
	"flag"
	"go/ast"
	"go/constant"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	loader "golang.org/x/tools/go/packages"
)

var round = flag.Bool("round", false, "put float64(…) around each product that could be fused")

// mayFuse has the packages whose arithmetic reaches no result.
var mayFuse = []string{"bench/", "egta/chart", "internal/progress"}

// On arm64, and under GOAMD64=v3, the compiler may compute a*b + c with one rounding
// in place of two. That changes results, and so the samples that a run asks for. Only
// a conversion forbids it: a variable or a call in between does not.
func TestNoProductCanBeFused(t *testing.T) {
	config := &loader.Config{Mode: loader.NeedName | loader.NeedSyntax | loader.NeedTypes | loader.NeedTypesInfo, Fset: token.NewFileSet()}
	loaded, err := loader.Load(config, module+"...")
	if err != nil || loader.PrintErrors(loaded) > 0 {
		t.Fatalf("the packages did not load: %v", err)
	}
	flow := newProductFlow()
	for _, p := range loaded {
		if !slices.ContainsFunc(mayFuse, func(folder string) bool { return strings.HasPrefix(p.PkgPath, module+folder) }) {
			flow.read(p.TypesInfo, p.Syntax)
		}
	}
	if *round {
		roundInPlace(t, config.Fset, flow.fusable())
		return
	}
	for _, product := range flow.fusable() {
		t.Errorf("%s: this product could be fused with a sum; write float64(a*b), or run this test with -round", config.Fset.Position(product.Pos()))
	}
}

func TestFusableProductsAreFound(t *testing.T) {
	const source = `package sample
		type pair struct{ x float64 }
		func times(a, b float64) float64 { return a * b } // fused
		func plus(a, b float64) float64 { return a + b }
		func unused(a, b float64) float64 { return a * b }
		func sample(a, b float64, i int, all []float64) {
			_ = a*b + 1 // fused
			_ = 1 - -(a * 3) // fused
			a += a * b // fused
			c := a * b // fused
			b *= a // fused
			_ = c + b + times(a, a)
			_ = plus(1, a*a) // fused
			_ = pair{a * a}.x + 1 // fused
			all[i] *= a // fused
			all[i]++
			_ = float64(a*a) + 2*a + a*a/3 + 0.1*3 + float64(i*i+1) + max(a*a, 1)
		}`
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "sample.go", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	if _, err := new(types.Config).Check("sample", files, []*ast.File{file}, info); err != nil {
		t.Fatal(err)
	}
	flow := newProductFlow()
	flow.read(info, []*ast.File{file})
	var got, want []int
	for _, product := range flow.fusable() {
		got = append(got, files.Position(product.Pos()).Line)
	}
	for i, line := range strings.Split(source, "\n") {
		if strings.HasSuffix(line, "// fused") {
			want = append(want, i+1)
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got lines %v, want %v", got, want)
	}
}

// A productFlow follows values back from the operands of sums. A holder is a product,
// a variable, a function's result, or a field or an item as one function spells it.
// It takes no account of the order of statements, and so errs on the safe side.
type productFlow struct {
	// sources gives the holders whose values may reach a holder unrounded.
	sources map[any][]any
	info    *types.Info
	// function is the declaration that is being read.
	function ast.Decl
}

// summed is the holder of every sum's operands.
type summed struct{}

type result struct {
	of    any
	index int
}

type spelling struct {
	in   ast.Decl
	text string
}

func newProductFlow() *productFlow { return &productFlow{sources: map[any][]any{}} }

func (f *productFlow) read(info *types.Info, files []*ast.File) {
	f.info = info
	for _, file := range files {
		for _, f.function = range file.Decls {
			ast.PreorderStack(f.function, nil, f.visit)
		}
	}
}

func (f *productFlow) visit(node ast.Node, outer []ast.Node) bool {
	switch n := node.(type) {
	case *ast.BinaryExpr:
		if n.Op == token.ADD || n.Op == token.SUB {
			f.link(summed{}, n.X, n.Y)
		}
	case *ast.IncDecStmt:
		f.link(summed{}, n.X)
	case *ast.AssignStmt:
		f.assign(n)
	case *ast.ValueSpec:
		for i, name := range n.Names[:min(len(n.Names), len(n.Values))] {
			f.link(f.holder(name), n.Values[i])
		}
	case *ast.FuncDecl:
		f.nameResults(f.info.Defs[n.Name], n.Type)
	case *ast.FuncLit:
		f.nameResults(n, n.Type)
	case *ast.ReturnStmt:
		for i, value := range n.Results {
			f.link(result{f.enclosing(outer), i}, value)
		}
	case *ast.CallExpr:
		if signature, ok := f.info.TypeOf(n.Fun).(*types.Signature); ok && !f.info.Types[n.Fun].IsBuiltin() {
			for i, argument := range n.Args[:min(len(n.Args), signature.Params().Len())] {
				f.link(signature.Params().At(i).Origin(), argument)
			}
		}
	case *ast.CompositeLit:
		if fields, ok := f.info.TypeOf(n).Underlying().(*types.Struct); ok {
			for i, element := range n.Elts {
				if pair, named := element.(*ast.KeyValueExpr); named {
					f.link(f.holder(pair.Key), pair.Value)
				} else {
					f.link(fields.Field(i), element)
				}
			}
		}
	}
	return true
}

func (f *productFlow) assign(n *ast.AssignStmt) {
	for i, target := range n.Lhs {
		value := n.Rhs[min(i, len(n.Rhs)-1)]
		call, isCall := value.(*ast.CallExpr)
		literal, isLiteral := value.(*ast.FuncLit)
		switch to := f.holder(target); {
		case n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN:
			f.link(summed{}, target, value)
		case n.Tok == token.MUL_ASSIGN && f.isInexactProduct(target, value):
			f.add(to, n)
		case n.Tok != token.ASSIGN && n.Tok != token.DEFINE:
		case isLiteral:
			for k := range literal.Type.Results.NumFields() {
				f.add(result{to, k}, result{literal, k})
			}
		case isCall && len(n.Rhs) < len(n.Lhs):
			f.add(to, result{f.callee(call), i})
		default:
			f.link(to, value)
		}
	}
}

func (f *productFlow) nameResults(function any, kind *ast.FuncType) {
	if kind.Results == nil {
		return
	}
	index := 0
	for _, field := range kind.Results.List {
		for _, name := range field.Names {
			f.add(result{function, index}, f.holder(name))
			index++
		}
	}
}

func (f *productFlow) enclosing(outer []ast.Node) any {
	for _, node := range slices.Backward(outer) {
		if literal, ok := node.(*ast.FuncLit); ok {
			return literal
		}
	}
	return f.info.Defs[f.function.(*ast.FuncDecl).Name]
}

func (f *productFlow) add(to, from any) { f.sources[to] = append(f.sources[to], from) }

func (f *productFlow) link(to any, values ...ast.Expr) {
	for _, value := range values {
		if f.isFloat(value) {
			f.add(to, f.holder(value))
		}
	}
}

// holder gives one that holds nothing for a value that has been rounded.
func (f *productFlow) holder(value ast.Expr) any {
	switch n := ast.Unparen(value).(type) {
	case *ast.Ident:
		return f.info.ObjectOf(n)
	case *ast.UnaryExpr:
		return f.holder(n.X)
	case *ast.BinaryExpr:
		if n.Op == token.MUL && f.isInexactProduct(n.X, n.Y) {
			return n
		}
	case *ast.CallExpr:
		return result{f.callee(n), 0}
	case *ast.SelectorExpr:
		place := spelling{f.function, types.ExprString(n)}
		f.add(place, f.info.Uses[n.Sel])
		return place
	case *ast.IndexExpr, *ast.StarExpr:
		return spelling{f.function, types.ExprString(n)}
	}
	return new(int)
}

func (f *productFlow) callee(call *ast.CallExpr) any {
	function := ast.Unparen(call.Fun)
	if method, ok := function.(*ast.SelectorExpr); ok {
		function = method.Sel
	}
	if literal, ok := function.(*ast.FuncLit); ok {
		return literal
	}
	return f.holder(function)
}

func (f *productFlow) isFloat(value ast.Expr) bool {
	kind := f.info.TypeOf(value) // which is nil for x.(type)
	return kind != nil && kind.Underlying() == types.Typ[types.Float64]
}

// isInexactProduct passes over constants, and multiples by a power of two, which need no rounding.
func (f *productFlow) isInexactProduct(x, y ast.Expr) bool {
	a, b := f.info.Types[x].Value, f.info.Types[y].Value
	if !f.isFloat(x) || a != nil && b != nil {
		return false
	}
	if factor := cmp.Or(a, b); factor != nil {
		number, _ := constant.Float64Val(factor)
		fraction, _ := math.Frexp(math.Abs(number))
		return fraction != 0.5
	}
	return true
}

// fusable lists the products that reach a sum, in order.
func (f *productFlow) fusable() (products []ast.Node) {
	reached := map[any]bool{}
	for pending := []any{summed{}}; len(pending) > 0; pending = pending[1:] {
		for _, source := range f.sources[pending[0]] {
			if !reached[source] && source != nil {
				reached[source], pending = true, append(pending, source)
				if product, ok := source.(ast.Node); ok {
					products = append(products, product)
				}
			}
		}
	}
	slices.SortFunc(products, func(a, b ast.Node) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return products
}

// roundInPlace rewrites the files, each from its end so that offsets stay valid.
func roundInPlace(t *testing.T, files *token.FileSet, products []ast.Node) {
	insertions := map[token.Pos]string{}
	for _, product := range products {
		if update, ok := product.(*ast.AssignStmt); ok {
			insertions[update.TokPos] = "= float64(" + types.ExprString(update.Lhs[0]) + " * "
			insertions[update.End()] += ")"
			if _, compound := update.Rhs[0].(*ast.BinaryExpr); compound {
				insertions[update.TokPos] += "("
				insertions[update.End()] += ")"
			}
		} else {
			insertions[product.Pos()] += "float64("
			insertions[product.End()] += ")"
		}
	}
	texts := map[string]string{}
	for _, at := range slices.Backward(slices.Sorted(maps.Keys(insertions))) {
		place := files.Position(at)
		if texts[place.Filename] == "" {
			data, err := os.ReadFile(place.Filename)
			if err != nil {
				t.Fatal(err)
			}
			texts[place.Filename] = string(data)
		}
		text := texts[place.Filename]
		texts[place.Filename] = text[:place.Offset] + insertions[at] + strings.TrimPrefix(text[place.Offset:], "*= ")
	}
	for name, text := range texts {
		formatted, err := format.Source([]byte(text))
		if err == nil {
			err = os.WriteFile(name, formatted, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}
