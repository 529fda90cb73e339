"onda sweep 1: values 1d08e1ba00202d9f run 89cc61ecb87b894d",value,result
1,1,1
2,2,4
3,3,9
