from types import SimpleNamespace
K = SimpleNamespace(rate=.1,floor=.02,mfloor=.002,cap=1.,p0=1.,mp0=1.,T1=.02,o0=.2,o1=.03,scan=16,T0=.5,pop=16,s0=1000,s1=300,h0=.1,h1=.5,x0=.1,x1=.25,cross=.5,wmin=3,wmax=12,idle=40,cull=1,fshare=.15,
 size=12,cs=.2,ls=.05,hf=.16,hc=.35,big=.7,room=.3,kick=.5)
